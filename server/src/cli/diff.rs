//! A unified diff that `git apply` takes. Like git, it knows bytes and line feeds, and no
//! encodings.

use std::ops::Range;

use foldhash::HashSet;
use imara_diff::{Algorithm, Diff, Hunk, InternedInput, Token};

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

/// The lines of one side that the other has too, with their numbers.
fn shared(side: &[Token], other: &[Token]) -> (Vec<u32>, Vec<Token>) {
    let others: HashSet<&Token> = other.iter().collect();
    (0..).zip(side.iter().copied()).filter(|(_, line)| others.contains(line)).unzip()
}

/// Most lines that a fix changes are on one side only. Without them, little is left to compare.
fn changes(input: &InternedInput<&[u8]>) -> Vec<Hunk> {
    let (old_numbers, old) = shared(&input.before, &input.after);
    let (new_numbers, new) = shared(&input.after, &input.before);
    let mut diff = Diff::default();
    diff.compute_with(Algorithm::Myers, &old, &new, input.interner.num_tokens());
    let stays = (0..).zip(old_numbers).filter(|(index, _)| !diff.is_removed(*index));
    let stayed = (0..).zip(new_numbers).filter(|(index, _)| !diff.is_added(*index));
    let pairs = stays.zip(stayed).map(|((_, old), (_, new))| (old, new));
    let (mut changes, mut next) = (Vec::new(), (0, 0));
    for (old, new) in pairs.chain([(input.before.len() as u32, input.after.len() as u32)]) {
        if (old, new) != next {
            changes.push(Hunk { before: next.0..old, after: next.1..new });
        }
        next = (old + 1, new + 1);
    }
    changes
}

pub fn unified(path: &str, old: &[u8], new: &[u8]) -> Vec<u8> {
    const CONTEXT_LINES: u32 = 3;
    let input = InternedInput::new(old, new);
    let changes = changes(&input);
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
