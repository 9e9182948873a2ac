//! The pictures that a hover previews for one call, each with what it is previewed under.

use numpic_base::value::Stop;
use numpic_check::semantics::{FormatCall, PictureKind, Supposed, Traced};
use numpic_eval::Node;

use super::View;

/// The previews of one hover.
const MOST: usize = 4;

pub(crate) struct Case<'a> {
    pub picture: Traced<'a>,
    /// It gives the decimal format or the language, where that is not constant.
    pub supposed: Option<Supposed<'a>>,
}

impl<'a> View<'a> {
    /// `only` is the one picture that is asked about. The second value says what is not shown.
    pub(crate) fn cases(
        &self,
        node: &Node<'_, 'a>,
        call: &FormatCall<'a>,
        only: Option<&Traced<'a>>,
    ) -> (Vec<Case<'a>>, Option<String>) {
        let traced =
            only.map_or_else(|| self.semantics.trace(call.picture, node), |it| vec![it.clone()]);
        let has_option =
            call.options[0].is_none_or(|it| self.semantics.value(it, node.scope).is_ok());
        let is_constant = has_option && traced.iter().any(|picture| !picture.is_partial);
        let ways = if is_constant { Vec::new() } else { self.semantics.suppose(call, node) };
        let mut all = Vec::new();
        for way in &ways {
            let Some(text) =
                way.picture.as_ref().ok().filter(|text| only.is_none_or(|it| it.text == **text))
            else {
                continue;
            };
            let written = traced.iter().find(|picture| picture.text == *text).cloned();
            let picture =
                written.unwrap_or_else(|| Traced::computed(text, call.picture, node.scope));
            all.push(Case { picture, supposed: Some(way.clone()) });
        }
        for picture in traced {
            if all.iter().all(|case| case.picture.text != picture.text) {
                let supposed = ways.first().filter(|_| !has_option).map(|way| Supposed {
                    assumptions: Vec::new(),
                    option: None,
                    source: None,
                    ..way.clone()
                });
                all.push(Case { picture, supposed });
            }
        }
        let mut all = Vec::from_iter(
            all.into_iter().flat_map(|case| self.under_each_format(case, node, call)),
        );
        let mut seen = foldhash::HashSet::default();
        all.retain(|Case { picture, supposed }| {
            let option = supposed.as_ref().filter(|_| !has_option).map(|it| it.option.clone());
            seen.insert((picture.text.clone(), option))
        });
        let obstacle = |way: &Supposed| match &way.picture {
            Err(Stop::Unknown(reason)) => {
                Some(reason.to_string()).filter(|it| !it.starts_with("it depends"))
            }
            Err(Stop::Error(raised)) => Some(raised.message.clone()),
            Ok(_) => None,
        };
        let remark = match all.len() {
            0 => ways.iter().find_map(obstacle).map(|why| format!("Without an input, {why}")),
            count => (count > MOST).then(|| "There are more cases".into()),
        };
        all.truncate(MOST);
        (all, remark)
    }

    /// A decimal format that only the input names is one of those that are declared.
    fn under_each_format(
        &self,
        case: Case<'a>,
        node: &Node<'_, 'a>,
        call: &FormatCall<'a>,
    ) -> Vec<Case<'a>> {
        let Some(way @ Supposed { option: None, .. }) = &case.supposed else { return vec![case] };
        let (PictureKind::Number, Some(option)) = (call.kind, call.options[0]) else {
            return vec![case];
        };
        let mut names =
            Vec::from_iter(self.semantics.trace(option, node).into_iter().map(|it| it.text));
        if names.is_empty() {
            let formats = self.context.formats(node.scope.part_ref);
            let own = formats.iter().filter(|(entry, _)| entry.is(way.entry) || formats.len() == 1);
            names.extend(
                own.flat_map(|(_, all)| all.named()).map(|(name, _)| name.as_str().to_string()),
            );
        }
        let under = |name: String| {
            let mut way = Supposed { option: Some(Some(name)), ..way.clone() };
            way.assumptions.push("if that is the decimal format".into());
            Case { picture: case.picture.clone(), supposed: Some(way) }
        };
        let all = Vec::from_iter(names.into_iter().map(under));
        if all.is_empty() { vec![case] } else { all }
    }
}

#[cfg(test)]
mod tests {
    use crate::{at_cursor, hover};

    #[track_caller]
    fn assert_has(fixture: &str, parts: &[&str]) {
        let text = at_cursor(fixture, |view, offset| hover(view, offset).unwrap().1.plain());
        assert!(parts.iter().all(|part| text.contains(part)), "{text}");
        let lowered = text.to_lowercase();
        assert!(!lowered.contains("no preview") && !lowered.contains("raises"), "{text}");
    }

    const FORMATS: &str = "<xsl:decimal-format name='de' decimal-separator=',' grouping-separator='.'/>\
        <xsl:decimal-format name='en'/>";

    const TRANSLATED: &str = r#"//- l10n/de.xml
<properties><entry key="amount">#.##0,00</entry><entry key="day">[D].[M].[Y]</entry></properties>
//- l10n/en.xml
<properties><entry key="amount">#,##0.00</entry></properties>
//- a.xsl 3.0
<xsl:param name="lang" select="'de'"/>
<xsl:variable name="texts"><xsl:choose>
  <xsl:when test="doc-available('l10n/' || $lang || '.xml')"><xsl:sequence select="doc('l10n/' || $lang || '.xml')"/></xsl:when>
  <xsl:otherwise><xsl:message terminate="yes">No texts</xsl:message></xsl:otherwise>
</xsl:choose></xsl:variable>
<xsl:key name="text" match="entry" use="@key"/>
<xsl:function name="f:_" as="xs:string"><xsl:param name="key"/><xsl:sequence select="key('text', $key, $texts)"/></xsl:function>
"#;

    #[test]
    fn a_picture_from_a_file_of_translations() {
        let call = "<xsl:template match='a'><xsl:variable name='p' select=\"f:_('amount')\"/>\
            <xsl:value-of select='format-$0number(., $p, $lang)'/></xsl:template>";
        let fixture = format!("{TRANSLATED}{FORMATS}{call}");
        assert_has(&fixture, &["with $lang = 'de'", "de.xml:1", "1.234,50"]);
        let configured = format!("//- numpic.toml\nparameters = {{ lang = 'en' }}\n{fixture}");
        assert_has(&configured, &["with $lang = 'en'", "en.xml:1", "1,234.50"]);
    }

    #[test]
    fn a_picture_that_a_caller_of_a_function_looks_up() {
        let code = "<xsl:function name='f:day'><xsl:param name='d'/><xsl:param name='key'/>\
            <xsl:sequence select='format-$0date($d, f:_($key))'/></xsl:function>\
            <xsl:template match='a'><xsl:value-of select=\"f:day(., 'day')\"/></xsl:template>";
        assert_has(&format!("{TRANSLATED}{code}"), &["with $key = 'day'", "27.3.2031"]);
    }

    #[test]
    fn a_picture_and_a_format_that_one_condition_chooses() {
        let code = "<xsl:template match='a'><xsl:value-of select=\"format-$0number(., \
            if (@de) then '#.##0,00' else '#,##0.0', if (@de) then 'de' else 'en')\"/>\
                </xsl:template>";
        assert_has(
            &format!("//- a.xsl 2.0\n{FORMATS}{code}"),
            &["if @de", "1.234,50", "unless @de", "1,234.5 "],
        );
    }

    #[test]
    fn the_parameters_of_one_case_come_from_one_caller() {
        let call = |picture, format| {
            format!(
                "<xsl:call-template name='t'><xsl:with-param name='p'>{picture}</xsl:with-param>\
                 <xsl:with-param name='d'>{format}</xsl:with-param></xsl:call-template>"
            )
        };
        let fixture = format!(
            "//- a.xsl 2.0\n{FORMATS}<xsl:template match='a'>{}{}</xsl:template>\
             <xsl:template name='t'><xsl:param name='p'/><xsl:param name='d'/>\
             <xsl:value-of select='format-$0number(., $p, $d)'/></xsl:template>",
            call("#.##0,00", "de"),
            call("#,##0.0", "en")
        );
        assert_has(&fixture, &["1.234,50", "1,234.5 "]);
    }

    #[test]
    fn a_document_that_is_missing_is_named() {
        let fixture = "//- a.xsl 2.0\n<xsl:variable name='v' select=\"format-$0number(a, \
            doc(resolve-uri('gone.xml', static-base-uri())))\"/>";
        let text = at_cursor(fixture, |view, offset| hover(view, offset).unwrap().1.plain());
        assert!(text.contains("is not read: no such file"), "{text}");
    }

    #[test]
    fn a_format_that_the_input_names() {
        let code = "<xsl:variable name='v' select=\"format-$0number(a, '0', @lang)\"/>";
        assert_has(&format!("//- a.xsl 2.0\n{FORMATS}{code}"), &["format \"de\"", "format \"en\""]);
    }

    #[test]
    fn a_picture_that_the_input_selects_from_a_document() {
        let fixture = "//- p.xml\n<all><p of='EUR'>0.00</p><p of='JPY'>0 ¥</p>\
            </all>\n//- a.xsl 1.0\n\
            <xsl:template match='a'><xsl:value-of select=\"format-$0number(., \
            document('p.xml')/all/p[@of = current()/@currency])\"/></xsl:template>";
        assert_has(fixture, &["selects item 1", "1234.50", "selects item 2", "0 ¥"]);
    }

    #[test]
    fn a_picture_that_a_template_makes() {
        let fixture = "//- a.xsl 1.0\n<xsl:param name='places' select='3'/>\
            <xsl:template name='zeros'><xsl:param name='n'/><xsl:if test='$n > 0'>0\
            <xsl:call-template name='zeros'><xsl:with-param name='n' select='$n - 1'/>\
            </xsl:call-template></xsl:if></xsl:template>\
            <xsl:template match='a'><xsl:variable name='p'>0.<xsl:call-template name='zeros'>\
            <xsl:with-param name='n' select='$places'/></xsl:call-template></xsl:variable>\
            <b c='{format-$0number(., $p)}'/></xsl:template>";
        assert_has(fixture, &["with $places = 3", "1234.500"]);
    }

    #[test]
    fn an_external_variable_of_a_query() {
        let query = "declare variable $n external := 1; let $p := '0.' || substring('000', 1, $n) \
            return format-$0number(a, $p)";
        assert_has(query, &["with $n = 1", "1234.5 "]);
    }

    #[test]
    fn a_module_is_previewed_only_under_the_entries_that_make_the_call() {
        for name in ["'de'", "$lang"] {
            let importing = "<xsl:import href='lib.xsl'/>";
            let others = ["a", "b", "c", "d"].map(|it| format!("//- {it}.xsl 2.0\n{importing}\n"));
            let fixture = format!(
                "//- lib.xsl 2.0\n<xsl:param name='lang' select=\"'de'\"/>\
                 <xsl:function name='f:amount'><xsl:param name='n'/>\
                 <xsl:sequence select=\"format-$0number($n, '0,00', {name})\"/></xsl:function>\
                 <xsl:template name='row'><a b='{{f:amount(.)}}'/></xsl:template>\n{}\
                 //- html.xsl 2.0\n{importing}{FORMATS}\
                 <xsl:template match='/'><xsl:call-template name='row'/></xsl:template>",
                others.concat()
            );
            assert_has(&fixture, &["1234,50"]);
        }
    }
}
