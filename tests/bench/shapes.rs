//! Projects in which one thing grows. Each is a trap for work that grows faster than its input.

use crate::support::{Project, stylesheet};

pub struct Shape {
    pub name: &'static str,
    /// The smaller size.
    pub size: usize,
    pub flags: &'static [&'static str],
    pub files: fn(usize) -> Vec<(String, String)>,
}

impl Shape {
    pub fn project(&self, size: usize) -> Project {
        let project = Project::new(&[("numpic.toml", "")]);
        (self.files)(size).iter().for_each(|(name, text)| project.write(name, text));
        project
    }
}

fn repeat(size: usize, line: impl Fn(usize) -> String) -> String {
    (0..size).map(|n| line(n) + "\n").collect()
}

fn one(name: &str, text: String) -> Vec<(String, String)> {
    vec![(name.into(), text)]
}

fn xslt(name: impl Into<String>, content: &str) -> (String, String) {
    (name.into(), stylesheet("2.0", content))
}

fn template(name: &str, content: &str) -> String {
    format!("<xsl:template name='{name}'>{content}</xsl:template>")
}

fn value_of(expression: &str) -> String {
    format!("<xsl:value-of select=\"{expression}\"/>")
}

/// Every expression differs, so that the cache of parses does not flatter the larger run.
fn plain_template(n: usize) -> String {
    format!(
        "<xsl:template match='a{n}'><p x=\"{{format-number(b{n} * 2, '0.00')}}\">\
         <xsl:if test='c{n}/d[@e = {n}] &gt; 1'>x</xsl:if></p></xsl:template>"
    )
}

fn files(size: usize) -> Vec<(String, String)> {
    let content = |file: usize| repeat(20, |n| plain_template(file * 20 + n));
    (0..size).map(|file| xslt(format!("{file}.xsl"), &content(file))).collect()
}

fn or_chain(size: usize) -> Vec<(String, String)> {
    let terms: Vec<String> = (0..size).map(|n| format!("@a{n} lt {n}")).collect();
    vec![xslt("a.xsl", &template("t", &value_of(&terms.join(" or "))))]
}

fn branches(size: usize) -> Vec<(String, String)> {
    let all = repeat(size, |n| format!("<xsl:when test='@a{n} lt {n}'/>"));
    vec![xslt("a.xsl", &template("t", &format!("<xsl:choose>{all}</xsl:choose>")))]
}

fn picture_chain(size: usize) -> Vec<(String, String)> {
    let call = |n: usize, picture: &str| {
        format!(
            "<xsl:call-template name='t{n}'><xsl:with-param name='p' select=\"{picture}\"/>\
             </xsl:call-template>"
        )
    };
    let link = |n: usize| {
        let formats = value_of(&format!("format-number(a{n}, $p)"));
        template(&format!("t{n}"), &format!("<xsl:param name='p'/>{formats}{}", call(n + 1, "$p")))
    };
    vec![xslt("a.xsl", &(template("main", &call(0, "'0.00'")) + &repeat(size, link)))]
}

fn calling_functions(size: usize) -> Vec<(String, String)> {
    let function = |n: usize| {
        format!(
            "declare function local:f{n}($a, $p) {{ format-number($a, $p), local:f{}($a + {n}, $p) \
             }};",
            n + 1
        )
    };
    let end = format!("declare function local:f{size}($a, $p) {{ $a }};\nlocal:f0(a, '0.00')");
    one("a.xq", repeat(size, function) + &end)
}

fn xslt_locals(size: usize) -> Vec<(String, String)> {
    let variable = |n| format!("<xsl:variable name='v{n}' select='$first + $global + {n}'/>");
    let locals = format!("<xsl:param name='first'/>{}", repeat(size, variable));
    vec![xslt(
        "a.xsl",
        &format!("<xsl:variable name='global' select='1'/>{}", template("t", &locals)),
    )]
}

fn xquery_locals(size: usize) -> Vec<(String, String)> {
    let clauses = repeat(size, |n| format!("let $v{n} := xs:decimal($first) + {n}"));
    one("a.xq", format!("let $first := a\n{clauses}return 1"))
}

fn imports(size: usize) -> Vec<(String, String)> {
    let module = |n: usize| {
        let picture = format!("<xsl:variable name='p{n}' select=\"'0.00'\"/>");
        let call = value_of(&format!("format-number(a * $rate, $p{n})"));
        xslt(format!("m{n}.xsl"), &(picture + &template(&format!("t{n}"), &call)))
    };
    let all = repeat(size, |n| format!("<xsl:import href='m{n}.xsl'/>"));
    let main = xslt("main.xsl", &(all + "<xsl:variable name='rate' select='2'/>"));
    (0..size).map(module).chain([main]).collect()
}

fn entries(size: usize) -> Vec<(String, String)> {
    let entry = |n| {
        let format = format!("<xsl:decimal-format NaN='none {n}'/>");
        xslt(format!("e{n}.xsl"), &format!("<xsl:import href='lib.xsl'/>{format}"))
    };
    (0..size).map(entry).chain([xslt("lib.xsl", &repeat(10, plain_template))]).collect()
}

fn same_names(size: usize) -> Vec<(String, String)> {
    let folder = |n| {
        let main = xslt(format!("{n}/main.xsl"), "<xsl:import href='common.xsl'/>");
        [main, xslt(format!("{n}/common.xsl"), &plain_template(n))]
    };
    (0..size).flat_map(folder).collect()
}

fn unknown_formats(size: usize) -> Vec<(String, String)> {
    let declarations = repeat(size, |n| format!("<xsl:decimal-format name='known-{n}'/>"));
    let calls = repeat(size, |n| value_of(&format!("format-number(a, '0', 'missing{n}')")));
    vec![xslt("a.xsl", &(declarations + &template("t", &calls)))]
}

fn abstract_patterns(size: usize) -> Vec<(String, String)> {
    let pair = |n| {
        format!(
            "<let name='g{n}' value='{n}'/><pattern abstract='true' id='p{n}'><rule context='$c'>\
             <assert test='$v &gt; {n}'/></rule></pattern><pattern is-a='p{n}'>\
             <param name='c' value='a{n}'/><param name='v' value='b * $g{n}'/></pattern>"
        )
    };
    let root = "<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'>";
    one("a.sch", format!("{root}{}</schema>", repeat(size, pair)))
}

fn ignores(size: usize) -> Vec<(String, String)> {
    let line =
        |n| format!("<!-- numpic: ignore slash-for-div -->{}", value_of(&format!("a{n} / 2")));
    vec![xslt("a.xsl", &template("t", &repeat(size, line)))]
}

fn fixes(size: usize) -> Vec<(String, String)> {
    let line = |n| format!("<xsl:if test='@a{n} lt 1'>\n  x\n</xsl:if>");
    vec![xslt("a.xsl", &template("t", &repeat(size, line)))]
}

const fn shape(
    name: &'static str,
    size: usize,
    files: fn(usize) -> Vec<(String, String)>,
) -> Shape {
    Shape { name, size, flags: &[], files }
}

pub const SHAPES: [Shape; 15] = [
    shape("Files", 100, files),
    shape("Templates in one file", 2_000, |size| {
        vec![xslt("a.xsl", &repeat(size, plain_template))]
    }),
    shape("Terms of an `or`, each with a finding", 400, or_chain),
    shape("Branches of a `choose`, each with a finding", 1_000, branches),
    shape("Templates that pass a picture on", 1_000, picture_chain),
    shape("XQuery functions that call each other", 500, calling_functions),
    shape("Local variables in XSLT", 2_000, xslt_locals),
    shape("`let` clauses", 450, xquery_locals),
    shape("Imports", 300, imports),
    shape("Entries with their own decimal format", 300, entries),
    shape("Entries with a module of the same name", 200, same_names),
    shape("Unknown names of decimal formats", 500, unknown_formats),
    shape("Abstract patterns", 1_000, abstract_patterns),
    shape("Ignore comments", 2_000, ignores),
    Shape { flags: &["--diff"], ..shape("Fixes in `--diff`", 2_000, fixes) },
];
