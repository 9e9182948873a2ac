//! Under which entry stylesheets a value reaches a call.

use super::{Analysis, FormatChoice, Scope, Traced};
use crate::host::{Routine, RoutineKind};
use crate::project::File;

/// Whether a file has anything that may call a routine of `home`.
fn may_call(file: &File, home: &File, routine: &Routine) -> bool {
    let name = routine.name.local();
    let declarations = usize::from(file.is(home));
    match routine.kind {
        RoutineKind::Function => {
            file.module.sites.iter().any(|site| site.source.text.contains(name))
        }
        _ => file.text.matches(name).nth(declarations).is_some(),
    }
}

impl<'a> Analysis<'a> {
    /// Keeps a text to the entries that hold a file, and in which none of its rivals has a higher precedence.
    pub(super) fn confine(&self, texts: &mut [Traced<'a>], file: &File, rivals: &[&File]) {
        let context =
            self.context.filter(|context| !texts.is_empty() && context.roots().nth(1).is_some());
        let Some(roots) = context.map(|context| context.roots_where_it_counts(file, rivals)) else {
            return;
        };
        texts.iter_mut().for_each(|traced| traced.confine(&roots));
    }

    /// The entries that can't run some code, because nothing in them calls the routine that it is in.
    fn entries_without_call(&self, scope: &Scope<'a>) -> Option<Vec<&'a File>> {
        let is_around = |routine: &&Routine| {
            routine.only_if_called.is_some_and(|code| code.covers(scope.site.mapping.extent()))
        };
        let routine = scope.file.module.routines.iter().find(is_around)?;
        let entries = self.context?.members_around(scope.file);
        let (calling, idle): (Vec<_>, Vec<_>) = entries.partition(|members| {
            members.iter().any(|(file, _)| may_call(file, scope.file, routine))
        });
        // What no entry calls is there to be called one day, by any of them.
        (!calling.is_empty()).then(|| idle.iter().map(|members| &*members[0].0).collect())
    }

    /// The choices of the entries under which a text may reach a call at `scope`.
    pub fn choices_for(
        &self,
        text: &Traced<'a>,
        choices: &[FormatChoice<'a>],
        scope: &Scope<'a>,
    ) -> Vec<FormatChoice<'a>> {
        if choices.len() < 2 {
            return choices.to_vec();
        }
        let idle = self.entries_without_call(scope).unwrap_or_default();
        let is_among = |roots: &[&File], root: &File| roots.iter().any(|other| other.is(root));
        let reaches = |root: &&File| {
            !is_among(&idle, root) && text.only_in.as_ref().is_none_or(|only| is_among(only, root))
        };
        let narrowed = choices.iter().map(|choice| FormatChoice {
            entries: choice.entries.iter().copied().filter(reaches).collect(),
            ..choice.clone()
        });
        narrowed.filter(|choice| !choice.entries.is_empty()).collect()
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::check;

    const EUROPEAN: &str = "decimal-separator=',' grouping-separator='.'";

    /// A library, an entry with European formats, and a plain one.
    fn check_entries(library: &str, european: &str, plain: &str) {
        check(&format!(
            "//- lib.xsl 2.0\n{library}
//- eu.xsl 2.0\n<xsl:import href='lib.xsl'/><xsl:decimal-format {EUROPEAN}/><xsl:decimal-format name='de'/>\n{european}
//- us.xsl 2.0\n<xsl:import href='lib.xsl'/>\n{plain}"
        ));
    }

    #[test]
    fn an_argument_is_judged_under_the_entries_that_pass_it() {
        let library = "<xsl:function name='f:m'><xsl:param name='p'/><xsl:param name='l'/>
            <xsl:sequence select=\"format-number(1, $p), format-number(1, '0', $l)\"/></xsl:function>";
        let call =
            |arguments: &str| format!("<xsl:variable name='v' select=\"f:m({arguments})\"/>");
        check_entries(library, &call("'#.##0,00', 'de'"), &call("'#,##0.00', @l"));
        check_entries(
            library,
            &call("'#.##0,00', 'de'"),
            &(call("'0', 'de'") + "\n                                         ^^ error: FODF1280"),
        );
    }

    #[test]
    fn a_global_is_judged_under_the_entries_in_which_it_wins() {
        let library = "<xsl:variable name='p' select=\"'#,##0.00'\"/><xsl:variable name='v' select='format-number(1, $p)'/>";
        check_entries(library, "<xsl:variable name='p' select=\"'#.##0,00'\"/>", "");
    }

    #[test]
    fn a_routine_is_judged_under_the_entries_that_call_it() {
        let library = "<xsl:template name='money'><a b=\"{format-number(1, '#.##0,00')} {format-number(1, '0', 'de')}\"/></xsl:template>";
        check_entries(
            library,
            "<xsl:template match='/'><xsl:call-template name='money'/></xsl:template>",
            "",
        );
    }
}
