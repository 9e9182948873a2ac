//! Safe fixes on random stylesheets that run: each processor prints the same before and after.

use std::path::{Path, PathBuf};

use fastrand::Rng;
use libtest_mimic::Failed;

use crate::generate::{EUROPEAN, pick, published, seeded};
use crate::runs;
use crate::support::{Project, XSLT, figure, none_of};

const PROJECTS: usize = 2_000;
const IGNORE: &str = "<!-- numpic: ignore division-by-zero -->";

/// Faults with a fix. Each works today as long as it is not reached, or has nothing to work on, or
/// is caught.
const OF_ANY_VERSION: &[&str] = &[
    "format-number(r/n, '#.##0,00')",
    "format-number(r/n, '# ##0.00')",
    "format-number(r/n, '#&#160;##0.00')",
    "format-number(r/none, '0,##')",
    "format-number(r/n, '0,00')",
    "concat(r/n, '!')",
];
const OF_1_0: &[&str] = &["$v-1", "xs:decimal(r/n)"];
const OF_3_0: &[&str] = &[
    "r/@none lt 100",
    "not(r/@none ge 1)",
    "count(r[@none eq 1])",
    "r/n lt 100",
    "format-date(string(r/d), '[D]')",
];

fn instruction(rng: &mut Rng, is_1_0: bool) -> String {
    let own = if is_1_0 { OF_1_0 } else { OF_3_0 };
    let expression = if rng.bool() { pick(rng, OF_ANY_VERSION) } else { pick(rng, own) };
    let value = format!("<xsl:value-of select=\"{expression}\"/>");
    let mut space = || pick(rng, &["", " ", "\n", "\n  ", "a", "b\n"]);
    let comment = format!("{}{IGNORE}{}", space(), space());
    match rng.u8(..14) {
        0 => value,
        1 => format!("<xsl:if test=\"r/n = 0 and {expression}\">yes</xsl:if>"),
        2 | 3 if !is_1_0 => {
            "<xsl:try><xsl:sequence select='f:fails()'/><xsl:catch>caught</xsl:catch></xsl:try>"
                .into()
        }
        2..7 => format!("<xsl:if test='r/none'>{value}</xsl:if>"),
        7 | 8 => format!("<xsl:text>{comment}</xsl:text>"),
        9 => format!("<p xml:space='preserve'>{comment}</p>"),
        10 => "<q xmlns:xsd='http://www.w3.org/2001/XMLSchema' type='xsd:date'/>".into(),
        _ => format!("<p>{comment}<b/></p>"),
    }
}

/// Writes a module and the stylesheet that imports it, and returns the path of the second.
fn write(project: &Project, folder: &str, rng: &mut Rng) -> PathBuf {
    let is_1_0 = rng.bool();
    let stylesheet = |content: String, rng: &mut Rng| {
        let (version, prefixes) = if is_1_0 {
            ("1.0", "")
        } else {
            ("3.0", " xmlns:xs='http://www.w3.org/2001/XMLSchema'")
        };
        let excluded = pick(rng, &["", " exclude-result-prefixes='f'"]);
        format!(
            "<xsl:stylesheet version='{version}' xmlns:xsl='{XSLT}' \
             xmlns:f='urn:f'{prefixes}{excluded}>\n{content}\n</xsl:stylesheet>"
        )
    };
    let body: String = (0..rng.usize(2..6)).map(|_| instruction(rng, is_1_0) + "\n").collect();
    let function = "<xsl:function name='f:fails'><xsl:sequence select=\"format-number(1, \
        '#.##0,00')\"/></xsl:function>";
    let template = format!(
        "<xsl:variable name='v' select='2'/><xsl:template \
         match='/'><out>\n{body}</out></xsl:template>"
    );
    let module = stylesheet(template + if body.contains("f:fails") { function } else { "" }, rng);
    let name = pick(rng, &["m.xsl", "l'euro.xsl", "a b.xsl"]);
    project.write(&format!("{folder}/{name}"), module);
    let format =
        if rng.u8(..3) == 0 { format!("<xsl:decimal-format {EUROPEAN}/>") } else { String::new() };
    let (place, up) = [("", ""), ("ignored/", "../"), (".hidden/", "../")][rng.usize(..3)];
    let main =
        stylesheet(format!("<xsl:import href=\"{up}{}\"/>{format}", name.replace(' ', "%20")), rng);
    project.write(&format!("{folder}/{place}main.xsl"), main);
    project.write(&format!("{folder}/numpic.toml"), "");
    project.root().join(format!("{folder}/{place}main.xsl"))
}

pub fn run(xsltproc: &Path) -> Result<(), Failed> {
    let rng = &mut seeded(7);
    let project = Project::new(&[
        (".gitignore", "ignored"),
        ("in.xml", "<r><n>1234.5</n><d>2031-03-07</d></r>"),
    ]);
    let (input, folders) = (
        project.root().join("in.xml"),
        (0..PROJECTS).map(|index| index.to_string()).collect::<Vec<_>>(),
    );
    let mains: Vec<PathBuf> = folders.iter().map(|folder| write(&project, folder, rng)).collect();
    let texts = || -> Vec<Vec<u8>> {
        let of = |folder: &String| {
            crate::support::files_under(&project.root().join(folder))
                .into_iter()
                .flat_map(|file| std::fs::read(file).unwrap())
        };
        folders.iter().map(|folder| of(folder).collect()).collect()
    };
    let outputs = || {
        [
            ("Saxon", runs::saxon(&mains, &input)),
            ("xsltproc", runs::xsltproc(xsltproc, &mains, &input)),
        ]
    };
    let (old, before) = (texts(), outputs());
    project.run(&["check", "--fix", "--hints"]);
    let (new, mut faults, mut claims) = (texts(), Vec::new(), Vec::new());
    for ((processor, before), (_, after)) in before.into_iter().zip(outputs()) {
        let compared: Vec<usize> = (0..PROJECTS)
            .filter(|&index| old[index] != new[index] && before[index].is_some())
            .collect();
        for &index in compared.iter().filter(|&&index| before[index] != after[index]) {
            let [old, new] = [&old, &new].map(|texts| String::from_utf8_lossy(&texts[index]));
            faults.push(format!(
                "{processor}: {:?} became {:?}\n{old}\nwas fixed to\n{new}",
                before[index], after[index]
            ));
        }
        claims.push(format!("{} that run on {processor}", figure(compared.len())));
    }
    none_of(&faults)?;
    published(&claims)
}
