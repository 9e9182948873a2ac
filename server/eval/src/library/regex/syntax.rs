//! Translates XPath's regular expressions (Functions and Operators 3.1, section 5.6.1) to those of
//! `fancy-regex`.

use std::iter::Peekable;
use std::str::Chars;
use std::sync::LazyLock;

use foldhash::HashMap;
use numpic_base::text::{is_name_char, is_name_start, is_space};

#[derive(Clone, Copy, Default)]
pub struct Flags {
    pub dot_matches_all: bool,
    pub is_multiline: bool,
    pub ignores_case: bool,
    pub ignores_space: bool,
    pub is_literal: bool,
    pub is_java: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    /// With the reason, as a clause.
    Invalid(&'static str),
    /// Processors differ on it, or it can't be translated.
    Doubtful,
}

type Translated<T> = Result<T, Refusal>;

pub struct Translation {
    pub pattern: String,
    /// For each group from the first, the group that it is in, or 0.
    pub parents: Vec<usize>,
    /// Whether matching may take more than linear time.
    pub backtracks: bool,
}

struct Translator<'t> {
    chars: Peekable<Chars<'t>>,
    flags: Flags,
    out: Translation,
    /// For each open parenthesis, the number of its group, or that of the group around it.
    open: Vec<usize>,
}

/// What an escape or a plain character stands for.
enum Member {
    Char(char),
    Set(String),
}

const CATEGORIES: &str = "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po Z Zs Zl Zp \
    S Sm Sc Sk So C Cc Cf Co Cn";

impl Flags {
    pub fn parse(text: &str) -> Option<Flags> {
        let text = &text.replace(";j", "!");
        text.chars().all(|c| "smixq!".contains(c)).then(|| Flags {
            is_java: text.contains('!'),
            dot_matches_all: text.contains('s'),
            is_multiline: text.contains('m'),
            ignores_case: text.contains('i'),
            ignores_space: text.contains('x'),
            is_literal: text.contains('q'),
        })
    }
}

fn literal(c: char) -> String {
    if c.is_ascii_alphanumeric() { c.into() } else { format!("\\x{{{:X}}}", c as u32) }
}

fn range(first: char, last: char) -> String {
    format!("{}-{}", literal(first), literal(last))
}

/// The ranges of the characters in names, which are all below U+F0000.
fn name_ranges(is_member: fn(char) -> bool) -> String {
    let members: Vec<char> = ('\0'..'\u{F0000}').filter(|&c| c == ':' || is_member(c)).collect();
    let runs = members.chunk_by(|a, b| *a as u32 + 1 == *b as u32);
    runs.map(|run| range(run[0], run[run.len() - 1])).collect()
}

fn block(name: &str) -> Option<&'static String> {
    static BLOCKS: LazyLock<HashMap<String, String>> = LazyLock::new(|| {
        let starts = ('\0'..=char::MAX).step_by(16).filter_map(unicode_blocks::find_unicode_block);
        let entry = |block: unicode_blocks::UnicodeBlock| {
            let ends = char::from_u32(block.start()).zip(char::from_u32(block.end()))?;
            Some((block.name().replace(' ', ""), range(ends.0, ends.1)))
        };
        let mut starts: Vec<_> = starts.collect();
        starts.dedup_by_key(|block| block.start());
        starts.into_iter().filter_map(entry).collect()
    });
    BLOCKS.get(if name == "Greek" { "GreekandCoptic" } else { name })
}

/// Whether a set is that of `\d`, `\s`, `\w` or another without letters.
fn is_caseless(set: &str) -> bool {
    set.contains(r"\t") || (set.contains(r"\p") && !set.contains(r"\p{L"))
}

/// Takes out the white space that is in no class.
fn without_space(pattern: &str) -> String {
    let (mut depth, mut is_escaped) = (0, false);
    let keeps = |c: &char| {
        if depth == 0 && is_space(*c) {
            return false;
        }
        match (std::mem::take(&mut is_escaped), c) {
            (false, '\\') => is_escaped = true,
            (false, '[') => depth += 1,
            (false, ']') if depth > 0 => depth -= 1,
            _ => {}
        }
        true
    };
    pattern.chars().filter(keeps).collect()
}

pub fn translate(pattern: &str, flags: Flags) -> Translated<Translation> {
    let start = String::from(if flags.ignores_case { "(?i)" } else { "" });
    let mut out = Translation { pattern: start, parents: Vec::new(), backtracks: false };
    if flags.is_literal {
        out.pattern.extend(pattern.chars().map(literal));
        return Ok(out);
    }
    let pattern = if flags.ignores_space { without_space(pattern) } else { pattern.into() };
    let mut translator =
        Translator { chars: pattern.chars().peekable(), flags, out, open: Vec::new() };
    translator.all().map(|()| translator.out)
}

impl Translator<'_> {
    fn takes(&mut self, wanted: char) -> bool {
        self.chars.next_if_eq(&wanted).is_some()
    }

    fn all(&mut self) -> Translated<()> {
        let mut follows_atom = false;
        while let Some(c) = self.chars.next() {
            let piece = match c {
                '?' | '*' | '+' | '{' if follows_atom => self.quantifier(c)?,
                '?' | '*' | '+' | '{' => {
                    return Err(Refusal::Invalid("a quantifier follows nothing"));
                }
                '}' | ']' => return Err(Refusal::Invalid("a bracket closes nothing")),
                '(' => self.group()?,
                ')' if self.open.pop().is_none() => {
                    return Err(Refusal::Invalid("`)` closes nothing"));
                }
                ')' | '|' => c.into(),
                '[' => self.class(0)?,
                '.' if self.flags.dot_matches_all => "(?s:.)".into(),
                '.' => r"[^\n\r]".into(),
                '^' | '$' => self.anchor(c),
                '\\' if self.chars.peek().is_some_and(|c| ('1'..='9').contains(c)) => {
                    self.reference()?
                }
                '\\' => match self.escape()? {
                    Member::Char(c) => literal(c),
                    Member::Set(set) => format!("(?-i:{set})"),
                },
                _ => literal(c),
            };
            follows_atom = !"(|?*+{".contains(c);
            self.out.pattern += &piece;
        }
        if self.open.is_empty() { Ok(()) } else { Err(Refusal::Invalid("`(` is never closed")) }
    }

    fn anchor(&mut self, c: char) -> String {
        self.out.backtracks |= self.flags.is_multiline;
        match (c, self.flags.is_multiline) {
            ('^', false) => r"\A",
            ('^', true) => r"(?:\A|(?<=\n)(?!\z))",
            (_, false) => r"\z",
            (_, true) => r"(?:(?=\n)|(?<!\n)\z)",
        }
        .into()
    }

    fn number(&mut self) -> Translated<Option<u32>> {
        let digits: String =
            std::iter::from_fn(|| self.chars.next_if(char::is_ascii_digit)).collect();
        (!digits.is_empty()).then(|| digits.parse().or(Err(Refusal::Doubtful))).transpose()
    }

    fn quantifier(&mut self, first: char) -> Translated<String> {
        let mut out = String::from(first);
        if first == '{' {
            let (least, has_comma, most) = (self.number()?, self.takes(','), self.number()?);
            out = match (least, most) {
                _ if !self.takes('}') => return Err(Refusal::Invalid("`{` starts no quantifier")),
                (Some(least), Some(most)) if least <= most => format!("{{{least},{most}}}"),
                (Some(least), None) => format!("{{{least}{}}}", if has_comma { "," } else { "" }),
                _ => return Err(Refusal::Invalid("a quantifier needs its least number first")),
            };
        }
        Ok(if self.takes('?') { out + "?" } else { out })
    }

    fn group(&mut self) -> Translated<String> {
        let around = self.open.last().copied().unwrap_or(0);
        if !self.takes('?') {
            self.out.parents.push(around);
            self.open.push(self.out.parents.len());
            return Ok("(".into());
        }
        self.open.push(around);
        if self.takes(':') {
            Ok("(?:".into())
        } else {
            Err(Refusal::Invalid("only `:` may follow `(?`"))
        }
    }

    /// A back-reference takes as many digits as name a group. One to a group that has not matched
    /// matches the empty string.
    fn reference(&mut self) -> Translated<String> {
        let (mut group, groups) = (0, self.out.parents.len());
        while let Some(digit) = self.chars.peek().and_then(|c| c.to_digit(10))
            && (group == 0 || 10 * group + digit as usize <= groups)
        {
            group = 10 * group + digit as usize;
            self.chars.next();
        }
        if group > groups || self.open.contains(&group) {
            return Err(Refusal::Invalid("a back-reference names no group that is closed"));
        }
        self.out.backtracks = true;
        Ok(format!(r"(?:(?({group})\k<{group}>|))"))
    }

    /// After `\`.
    fn escape(&mut self) -> Translated<Member> {
        static NAME_STARTS: LazyLock<String> = LazyLock::new(|| name_ranges(is_name_start));
        static NAME_CHARS: LazyLock<String> = LazyLock::new(|| name_ranges(is_name_char));
        let c = self.chars.next().ok_or(Refusal::Invalid("it ends with `\\`"))?;
        let (members, is_negated) = match c {
            'n' => return Ok(Member::Char('\n')),
            'r' => return Ok(Member::Char('\r')),
            't' => return Ok(Member::Char('\t')),
            _ if r"\|.?*+(){}-[]^$".contains(c) => return Ok(Member::Char(c)),
            'd' | 'D' => (r"\p{Nd}".into(), c == 'D'),
            's' | 'S' => (r"\x20\t\n\r".into(), c == 'S'),
            'w' | 'W' => (r"\p{P}\p{Z}\p{C}".into(), c == 'w'),
            'i' | 'I' => (NAME_STARTS.clone(), c == 'I'),
            'c' | 'C' => (NAME_CHARS.clone(), c == 'C'),
            'p' | 'P' => (self.property()?, c == 'P'),
            _ => return Err(Refusal::Invalid("it has an escape that XPath lacks")),
        };
        Ok(Member::Set(format!("[{}{members}]", if is_negated { "^" } else { "" })))
    }

    fn property(&mut self) -> Translated<String> {
        let opens = self.takes('{');
        let name: String = std::iter::from_fn(|| self.chars.next_if(|c| *c != '}')).collect();
        match name.strip_prefix("Is") {
            _ if !opens || !self.takes('}') => {
                Err(Refusal::Invalid("`\\p` needs a name in braces"))
            }
            Some(name) => block(name).cloned().ok_or(Refusal::Doubtful),
            None if CATEGORIES.split(' ').any(|known| known == name) => {
                Ok(format!(r"\p{{{name}}}"))
            }
            None => Err(Refusal::Invalid("`\\p` names no category")),
        }
    }

    fn member(&mut self) -> Translated<Member> {
        match self.chars.next() {
            None => Err(Refusal::Invalid("`[` is never closed")),
            Some('\\') => self.escape(),
            Some('[' | ']') => Err(Refusal::Invalid("a class is empty, or holds a bare bracket")),
            Some(c) => Ok(Member::Char(c)),
        }
    }

    /// Whether a hyphen comes next, and then one of some characters.
    fn has_hyphen_before(&self, followers: &str) -> bool {
        let mut ahead = self.chars.clone();
        ahead.next() == Some('-') && ahead.next().is_some_and(|c| followers.contains(c))
    }

    /// After `[`.
    fn class(&mut self, depth: usize) -> Translated<String> {
        let (negation, mut members) = (if self.takes('^') { "^" } else { "" }, String::new());
        while members.is_empty() || !self.takes(']') {
            if !members.is_empty() && self.has_hyphen_before("[") {
                self.chars.nth(1);
                let subtracted =
                    if depth < 16 { self.class(depth + 1)? } else { Err(Refusal::Doubtful)? };
                return match self.takes(']') {
                    true => Ok(format!("[[{negation}{members}]--{subtracted}]")),
                    false => Err(Refusal::Invalid("a subtraction must end its class")),
                };
            }
            let is_hyphen = self.chars.peek() == Some(&'-');
            let first = self.member()?;
            let is_range = self.chars.peek() == Some(&'-') && !self.has_hyphen_before("[]");
            members += &match first {
                // The case of a category counts, whatever the flags.
                Member::Set(set) if self.flags.ignores_case && !is_caseless(&set) => {
                    return Err(Refusal::Doubtful);
                }
                Member::Set(set) => set,
                Member::Char(first) if !is_range => literal(first),
                Member::Char(first) => {
                    self.chars.next();
                    let is_doubtful = is_hyphen || self.chars.peek() == Some(&'-');
                    match self.member()? {
                        Member::Char(last) if !is_doubtful && first <= last => range(first, last),
                        Member::Char(_) if !is_doubtful => {
                            return Err(Refusal::Invalid("a range goes backwards"));
                        }
                        _ => return Err(Refusal::Doubtful),
                    }
                }
            };
        }
        Ok(format!("[{negation}{members}]"))
    }
}
