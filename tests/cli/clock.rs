//! The current time and the implicit time zone.

use crate::stylesheets::{at_root, numbers, sheet, show, trace};
use crate::support::{Project, eval, text};

const NOW: [&str; 2] = ["--now", "2031-03-10T09:00:00+01:00"];

fn value(expression: &str) -> String {
    text(&eval(&format!("string-join(({expression}) ! string(), ' ')"), &NOW)["items"][0]["value"])
        .into()
}

#[test]
fn the_flag_gives_the_time_and_the_implicit_time_zone() {
    let zoned = "xs:dateTime('2031-03-10T08:00:00Z')";
    let local = "xs:dateTime('2031-03-10T09:00:00')";
    for (expression, expected) in [
        (
            "current-date(), current-time(), implicit-timezone()",
            "2031-03-10+01:00 09:00:00+01:00 PT1H",
        ),
        ("current-date() - xs:date('2031-03-07')", "P3D"),
        (&format!("{zoned} eq {local}, count(distinct-values(({zoned}, {local})))"), "true 1"),
        (&format!("adjust-dateTime-to-timezone({zoned})"), "2031-03-10T09:00:00+01:00"),
        ("sort((xs:time('08:30:00Z'), xs:time('09:00:00')))", "09:00:00 08:30:00Z"),
    ] {
        assert_eq!(value(expression), expected, "{expression}");
    }
    assert!(eval(&format!("{zoned} eq {local}"), &[])["unknown"].is_string());
}

#[test]
fn the_configuration_takes_a_string_or_a_time_of_toml() {
    let content = sheet("2.0", &at_root(&show("year-from-date(current-date())")));
    for now in ["now = '2031-03-10T09:00:00Z'", "now = 2031-03-10 09:00:00Z"] {
        assert_eq!(numbers(&trace(&[("a.xsl", &content), ("numpic.toml", now)], &[])), "2031");
    }
    let ran = Project::new(&[("numpic.toml", "now = 2031-03-10"), ("a.xq", "1")]).run(&["check"]);
    assert!(
        ran.status == 2 && ran.stderr.contains("1:7: for `now`, write a date"),
        "{}",
        ran.stderr
    );
}

#[test]
fn an_unknown_time_is_a_gap_only_if_more_than_the_result_reads_it() {
    let is_complete = |body: &str| {
        let stamp = "<xsl:variable name='day' select=\"format-date(current-date(), '[D]')\"/>
            <xsl:variable name='tree'><a><xsl:value-of select='current-date()'/></a><b>1</b>
            </xsl:variable>";
        let content = sheet("2.0", &at_root(&format!("{stamp}{body}{}", show("tax"))));
        let run = trace(&[("a.xsl", &content)], &[]);
        assert!(numbers(&run).ends_with('0'), "{run}");
        run["complete"] == true
    };
    for printed in [
        "<o made='{current-date()}'><xsl:value-of select='concat($day, 1)'/></o>",
        "<xsl:for-each select='*'><xsl:comment select='substring($day, 1)'/></xsl:for-each>",
        "<xsl:copy-of select='$tree'/><xsl:message select='current-time()'/>",
    ] {
        assert!(is_complete(printed), "{printed}");
    }
    for read in [
        "<xsl:value-of select='number($day)'/>",
        "<xsl:value-of select=\"current-date() - xs:date('2031-01-01')\"/>",
        "<xsl:value-of select='$tree/b * 2'/>",
        "<xsl:value-of select='*[$day]'/>",
        "<xsl:if test='$day'>x</xsl:if>",
        "<xsl:for-each select='$day'>x</xsl:for-each>",
        "<xsl:for-each select='*'><xsl:sort select='$day'/>x</xsl:for-each>",
    ] {
        assert!(!is_complete(read), "{read}");
    }
}

#[test]
fn xpath_4_makes_durations_and_times_of_numbers() {
    let answer = eval("seconds(90.5), unix-dateTime(86400001)", &["--xpath", "4.0"]);
    let values = [0, 1].map(|index| text(&answer["items"][index]["value"]));
    assert_eq!(values, ["PT1M30.5S", "1970-01-02T00:00:00.001Z"]);
}
