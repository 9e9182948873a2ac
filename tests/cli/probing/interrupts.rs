//! A probe that takes long.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use super::*;
use crate::support::{BINARY, PROGRESS, send_signal, spawn};

#[test]
fn a_long_probe_tells_that_it_works_and_reports_its_findings_when_it_is_interrupted() {
    let project = printing(PRINTS_REBATE, &REBATE);
    let slow = "some $a in 1 to 9999, $b in 1 to 9999 satisfies $a = -$b - fee";
    (0..200)
        .for_each(|n| project.write(&format!("slow{n}.xsl"), sheet("2.0", &value_of(slow), "")));
    let mut command = Command::new(BINARY);
    command.args(["probe", "--format", "json"]).args(FLAGS).current_dir(project.root());
    let mut child = spawn(command.stdout(Stdio::piped()).stderr(Stdio::piped()));
    let mut said = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let is_past_the_first = |line: &String| {
        line.starts_with(PROGRESS) && line.contains("Probing 1 input") && !line.contains(" 0 doc")
    };
    assert!(said.any(|line| is_past_the_first(&line)));
    send_signal(&child, libc::SIGTERM);
    let ended = child.wait_with_output().unwrap();
    assert_eq!(ended.status.code(), Some(2));
    assert!(said.any(|line| line.contains("the probe was interrupted")));
    let json: Value = serde_json::from_slice(&ended.stdout).unwrap();
    assert_eq!(json["probe"]["interrupted"], true);
    assert!(text(&json["diagnostics"][0]["message"]).contains("`rebate` is absent"), "{json}");
}

#[test]
fn a_later_signal_ends_a_probe_that_can_not_stop() {
    use std::os::unix::process::ExitStatusExt;
    let endless = "<xs:simpleType><xs:restriction base='xs:int'><xs:assertion test='every $a in 1 \
        to 9999, $b in 1 to 9999, $c in 1 to 9999 satisfies $a gt 0'/></xs:restriction></xs:simpleType>";
    let project = printing("n * 2", &[("n", endless, &["1"])]);
    let mut command = Command::new(BINARY);
    let mut child =
        spawn(command.arg("probe").args(FLAGS).current_dir(project.root()).stderr(Stdio::piped()));
    let mut said = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(said.any(|line| line.contains("Probing 1 input")));
    while child.try_wait().unwrap().is_none() {
        send_signal(&child, libc::SIGTERM);
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
}
