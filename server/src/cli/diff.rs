//! A unified diff that `git apply` takes. Like git, it knows bytes and line feeds, and no encodings.

use similar::udiff::UnifiedHunkHeader;
use similar::{Algorithm, ChangeTag, capture_diff_slices, group_diff_ops};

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

pub fn unified(path: &str, old: &[u8], new: &[u8]) -> Vec<u8> {
    const CONTEXT_LINES: usize = 3;
    let [old, new] =
        [old, new].map(|bytes| bytes.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>());
    let mut out =
        format!("--- {}\n+++ {}\n", header_name('a', path), header_name('b', path)).into_bytes();
    for hunk in group_diff_ops(capture_diff_slices(Algorithm::Myers, &old, &new), CONTEXT_LINES) {
        out.extend(format!("{}\n", UnifiedHunkHeader::new(&hunk)).bytes());
        for change in hunk.iter().flat_map(|operation| operation.iter_changes(&old, &new)) {
            out.push(match change.tag() {
                ChangeTag::Equal => b' ',
                ChangeTag::Delete => b'-',
                ChangeTag::Insert => b'+',
            });
            out.extend(change.value());
            if !change.value().ends_with(b"\n") {
                out.extend(b"\n\\ No newline at end of file\n");
            }
        }
    }
    out
}
