//! A unified diff that `git apply` takes. Like git, it knows bytes and line feeds, and no
//! encodings.

use std::ops::Range;

use imara_diff::{Algorithm, Diff, Hunk, InternedInput};

/// A name with a special character stands in quotes, and one with a space ends with a tab.
fn header_name(side: char, path: &str) -> String {
    let is_special = |c: char| c.is_ascii_control() || matches!(c, '"' | '\\');
    if !path.contains(is_special) {
        return format!("{side}/{path}{}", if path.contains(' ') { "\t" } else { "" });
    }
    let escape =
        |c: char| if is_special(c) { format!("\\{:03o}", c as u32) } else { c.to_string() };
    format!("\"{side}/{}\"", path.chars().map(escape).collect::<String>())
}

/// The first line and the number of lines, as the header of a hunk has them.
fn header_range(lines: Range<u32>) -> String {
    match lines.len() {
        0 => format!("{},0", lines.start),
        1 => (lines.start + 1).to_string(),
        count => format!("{},{count}", lines.start + 1),
    }
}

pub fn unified(path: &str, old: &[u8], new: &[u8]) -> Vec<u8> {
    const CONTEXT_LINES: u32 = 3;
    let input = InternedInput::new(old, new);
    let changes: Vec<Hunk> = Diff::compute(Algorithm::Myers, &input).hunks().collect();
    let mut out =
        format!("--- {}\n+++ {}\n", header_name('a', path), header_name('b', path)).into_bytes();
    let write = |out: &mut Vec<u8>, sign: u8, lines: Range<u32>| {
        let side = if sign == b'+' { &input.after } else { &input.before };
        for line in lines.map(|index| input.interner[side[index as usize]]) {
            out.push(sign);
            out.extend(line);
            if !line.ends_with(b"\n") {
                out.extend(b"\n\\ No newline at end of file\n");
            }
        }
    };
    for hunk in changes.chunk_by(|a, b| b.before.start - a.before.end <= 2 * CONTEXT_LINES) {
        let (first, last) = (&hunk[0], &hunk[hunk.len() - 1]);
        let above = CONTEXT_LINES.min(first.before.start);
        let below = CONTEXT_LINES.min(input.before.len() as u32 - last.before.end);
        let before = header_range(first.before.start - above..last.before.end + below);
        let after = header_range(first.after.start - above..last.after.end + below);
        out.extend(format!("@@ -{before} +{after} @@\n").bytes());
        let mut at = first.before.start - above;
        for change in hunk {
            write(&mut out, b' ', at..change.before.start);
            write(&mut out, b'-', change.before.clone());
            write(&mut out, b'+', change.after.clone());
            at = change.before.end;
        }
        write(&mut out, b' ', at..at + below);
    }
    out
}
