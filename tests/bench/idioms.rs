//! `check --input` on the ways in which stylesheets usually add, join and group, beside real
//! processors.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use crate::support::{BINARY, Project, ROOT, run, stylesheet};
use crate::{peak_megabytes, percentile};

/// A name, the number of items in the input, and the body of the rule for the root element. In
/// that, `{{` and `}}` stand around an amount that is printed.
const IDIOMS: [(&str, usize, &str); 9] = [
    (
        "A product in each row",
        30_000,
        "<xsl:for-each select='item'>{{units * cost}}</xsl:for-each>{{sum(item/cost)}}",
    ),
    (
        "A lookup with `key`",
        20_000,
        "<xsl:for-each select='item'>{{cost * key('tariff', @tariff)/@times}}</xsl:for-each>",
    ),
    (
        "A join with `current()`",
        3_000,
        "<xsl:for-each select='item'>{{cost * //tariff[@code = current()/@tariff]/@times}}</xsl:for-each>",
    ),
    (
        "Muenchian grouping",
        10_000,
        "<xsl:for-each select=\"item[count(. | key('class', @class)[1]) = 1]\">{{sum(key('class', @class)/cost)}}</xsl:for-each>",
    ),
    (
        "Grouping by earlier siblings",
        10_000,
        "<xsl:for-each select='item[not(@class = preceding-sibling::item/@class)]'>{{sum(../item[@class = current()/@class]/cost)}}</xsl:for-each>",
    ),
    (
        "A running total",
        1_000,
        "<xsl:for-each select='item'>{{cost + sum(preceding-sibling::item/cost)}}</xsl:for-each>",
    ),
    (
        "A share of the total",
        1_000,
        "<xsl:for-each select='item'>{{100000 * cost div sum(../item/cost)}}</xsl:for-each>",
    ),
    (
        "A recursive sum",
        10_000,
        "<xsl:call-template name='total'><xsl:with-param name='items' select='item'/></xsl:call-template>",
    ),
    (
        "`xsl:for-each-group`",
        30_000,
        "<xsl:for-each-group select='item' group-by='@tariff'>{{sum(current-group()/(units * cost))}}</xsl:for-each-group>",
    ),
];

const RECURSION: &str =
    "<xsl:template name='total'><xsl:param name='items'/><xsl:param name='so-far' select='0'/>
    <xsl:if test='not($items)'>{{$so-far}}</xsl:if>
    <xsl:if test='$items'><xsl:call-template name='total'>
      <xsl:with-param name='items' select='$items[position() > 1]'/>
      <xsl:with-param name='so-far' select='$so-far + $items[1]/units * $items[1]/cost'/>
    </xsl:call-template></xsl:if></xsl:template>";

fn order(items: usize) -> String {
    let (mut random, tariffs) = (fastrand::Rng::with_seed(1), items / 10);
    let item = |number| {
        let (tariff, class) = (random.usize(..tariffs), random.u8(..5));
        let (units, cents) = (random.u8(1..=20), random.u32(100..100_000));
        format!(
            "<item no='{number}' tariff='t{tariff}' class='c{class}'><name>Part {number}</name>\
             <units>{units}</units><cost>{}.{:02}</cost></item>\n",
            cents / 100,
            cents % 100
        )
    };
    let tariff = |code| format!("<tariff code='t{code}' times='{}'/>\n", 1 + code % 3);
    format!(
        "<order>\n{}</order>",
        String::from_iter((0..items).map(item).chain((0..tariffs).map(tariff)))
    )
}

fn project(body: &str, items: usize) -> Project {
    let keys = [("tariff", "tariff", "@code"), ("class", "item", "@class")]
        .into_iter()
        .filter(|(name, ..)| body.contains(&format!("key('{name}'")))
        .map(|(name, nodes, value)| {
            format!("<xsl:key name='{name}' match='{nodes}' use='{value}'/>")
        });
    let content = format!(
        "<xsl:output method='text'/>{}<xsl:template match='/order'>{body}</xsl:template>{RECURSION}",
        String::from_iter(keys)
    );
    let content = content
        .replace("{{", "<xsl:value-of select=\"format-number(")
        .replace("}}", ", '0.00')\"/><xsl:text>&#10;</xsl:text>");
    let version = if body.contains("for-each-group") { "2.0" } else { "1.0" };
    Project::new(&[("a.xsl", &stylesheet(version, &content)), ("a.xml", &order(items))])
}

/// The median CPU time of up to five runs in milliseconds, and the output. `None` is for a failure.
fn measure(project: &Project, program: &Path, arguments: &[&str]) -> Option<(f64, String)> {
    let (mut samples, mut output) = (Vec::new(), String::new());
    while samples.len() < 5 && samples.iter().sum::<f64>() < 4_000.0 {
        let mut command = Command::new("time");
        command.args(["-f", "%U %S"]).arg(program).args(arguments).current_dir(project.root());
        let timed = run(&mut command, b"");
        let seconds = timed.stderr.lines().last()?.split(' ').map(|it| it.parse::<f64>().unwrap());
        samples.push(1e3 * seconds.sum::<f64>());
        output = timed.stdout;
    }
    (!output.is_empty() || program == Path::new(BINARY)).then(|| (percentile(samples, 50), output))
}

/// Asserts that a run is complete, and has the amounts that a processor has printed.
fn assert_same_amounts(project: &Project, processor: &str, output: &str) {
    let arguments =
        ["trace", "a.xsl", "--input", "a.xml", "--format", "json", "--processor", processor];
    let traced = &project.run(&arguments).json()["runs"][0];
    let calls = traced["expressions"].as_array().unwrap().iter();
    let results = calls
        .filter(|it| it["name"] == "format-number")
        .flat_map(|it| it["results"].as_array().unwrap());
    let amounts = BTreeSet::from_iter(results.map(|it| it["items"][0]["value"].as_str().unwrap()));
    assert!(traced["complete"] == true && amounts == BTreeSet::from_iter(output.lines()));
}

pub fn run_all(python: &Path) {
    println!(
        "\n| Idiom | Items | `check --input` | The faster processor | Ratio |\n|---|---|---|---|---|"
    );
    let script = Path::new(ROOT).join("tests/bench/saxon_once.py");
    let (check, mut ratios) = (["check", "a.xsl", "--input", "a.xml"], Vec::new());
    for (name, items, body) in IDIOMS {
        let project = project(body, items);
        let (ours, _) = measure(&project, Path::new(BINARY), &check).unwrap();
        let saxon = measure(&project, python, &[script.to_str().unwrap(), "a.xsl", "a.xml"]);
        let deep = ["--maxdepth", "100000", "--maxvars", "1000000", "a.xsl", "a.xml"];
        let libxslt = measure(&project, Path::new("xsltproc"), &deep);
        let mut times = Vec::new();
        for (title, processor, measured) in
            [("Saxon", "saxon", saxon), ("xsltproc", "libxslt", libxslt)]
        {
            let Some((time, output)) = measured else { continue };
            assert_same_amounts(&project, processor, &output);
            times.push((title, time));
        }
        let (title, theirs) = times.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        println!(
            "| {name} | {items} | {ours:.0} ms | {title}: {theirs:.0} ms | {:.2}× |",
            ours / theirs
        );
        ratios.push(ours / theirs);
    }
    let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
    println!("\nThe geometric mean of the ratios is {mean:.2}×.");
    for items in [360_000, 900_000] {
        let (project, mut command) = (project(IDIOMS[0].2, items), Command::new(BINARY));
        let size = project.root().join("a.xml").metadata().unwrap().len() as f64 / 1e6;
        let peak = peak_megabytes(command.args(check).current_dir(project.root()));
        println!("On {size:.0} MB, the first idiom needs {peak:.0} MB: {:.1}×.", peak / size);
    }
}
