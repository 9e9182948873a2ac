//! Which documents each program runs on.

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use numpic_base::text::{Lines, is_space};
use numpic_model::document::NodeRef;
use numpic_model::files;
use numpic_model::host::DirectiveKind;
use numpic_model::project::{Entry, InputPattern, InputSource, Member, paths};

use super::Program;

/// An input, with the programs that run on it.
pub struct Job {
    /// The canonical path.
    pub path: PathBuf,
    /// The path as a flag gives it.
    pub given: Option<PathBuf>,
    /// The index of each, and whether it runs whatever the input's namespace.
    programs: BTreeMap<usize, bool>,
}

/// Whether an entry declares the namespace of a root element, if that has one.
pub fn may_take(entry: &Entry, uri: &str) -> bool {
    let declares = |member: &Member| {
        let is_delimited = |(at, _)| {
            let (before, after): (&str, &str) = member.file.text.split_at(at);
            before.ends_with(['"', '\'', '{']) && after[uri.len()..].starts_with(['"', '\'', '}'])
        };
        member.top().statics().namespaces.prefix_of(uri).is_some()
            || member.file.text.match_indices(uri).any(is_delimited)
    };
    uri.is_empty() || entry.members.iter().any(declares)
}

/// What names the inputs of an entry: the flags, or else its settings and the comments in its files.
pub fn input_patterns(entry: &Entry) -> Vec<InputPattern> {
    let mut all = entry.root().file.settings.inputs.as_deref().unwrap_or_default().to_vec();
    if all.iter().any(|pattern| pattern.source == InputSource::Flag) {
        return all;
    }
    for file in entry.members.iter().map(|member| &member.file) {
        let comments = file.module.directives.iter().filter(|it| it.kind == DirectiveKind::Input);
        for (text, span) in comments.flat_map(|comment| &comment.words) {
            let (folder, text) =
                (file.path.parent().unwrap_or(&file.path), text.replace('\\', "/"));
            let source = InputSource::Comment(
                file.path.to_path_buf(),
                Lines::new(&file.text).position(span.start()),
            );
            let is_one = !text.is_empty()
                && !paths::is_remote(text.as_ref(), &[folder])
                && files::exists(&folder.join(&text));
            let listed = text.split(" - ").next().unwrap_or("").split(|c| is_space(c) || c == ',');
            let words: Vec<&str> =
                if is_one { vec![&text] } else { listed.filter(|it| !it.is_empty()).collect() };
            all.extend(words.into_iter().map(|word| InputPattern {
                folder: folder.into(),
                text: word.into(),
                source: source.clone(),
            }));
        }
    }
    // A form that calculates is its own input.
    let root = entry.root();
    if all.is_empty() && *entry.runs_by_itself.get_or_init(|| super::form::runs_by_itself(root)) {
        let path = &root.file.path;
        all.extend(path.parent().zip(path.file_name()).map(|(folder, name)| InputPattern {
            folder: folder.into(),
            text: name.into(),
            source: InputSource::Form,
        }));
    }
    all
}

/// Each entry once, in the order of their paths.
pub fn distinct_entries<'e>(all: impl IntoIterator<Item = &'e Arc<Entry>>) -> Vec<&'e Arc<Entry>> {
    let with_key = |it: &'e Arc<Entry>| ((&it.root().file.path, it.root().slot.unit), it);
    BTreeMap::from_iter(all.into_iter().map(with_key)).into_values().collect()
}

/// The inputs of some programs in the order of their paths, and each pattern that names none, with
/// the reason.
pub fn jobs(programs: &[impl Borrow<Program>]) -> (Vec<Job>, Vec<(InputPattern, String)>) {
    let (mut jobs, mut expanded) = (BTreeMap::<PathBuf, Job>::new(), BTreeMap::new());
    for (index, program) in programs.iter().enumerate() {
        for pattern in input_patterns(&program.borrow().entry) {
            let with_real = |path: PathBuf| (paths::canonical(&path), path);
            let expand =
                || pattern.expand("xml").map(|all| Vec::from_iter(all.into_iter().map(with_real)));
            for (real, found) in
                expanded.entry(pattern.clone()).or_insert_with(expand).iter().flatten()
            {
                let is_flag = pattern.source == InputSource::Flag;
                let as_given = if pattern.text.is_absolute() {
                    None
                } else {
                    found.strip_prefix(&pattern.folder).ok()
                };
                let given = is_flag.then(|| as_given.unwrap_or(found).into());
                let blank = || Job { path: real.clone(), given, programs: BTreeMap::new() };
                let always = jobs
                    .entry(real.clone())
                    .or_insert_with(blank)
                    .programs
                    .entry(index)
                    .or_default();
                *always |= !matches!(pattern.source, InputSource::Config(..));
            }
        }
    }
    let missing = expanded.into_iter().filter_map(|(pattern, found)| Some((pattern, found.err()?)));
    (jobs.into_values().collect(), missing.collect())
}

impl Job {
    /// An input that the user has picked for the first program.
    pub fn picked(path: PathBuf) -> Job {
        Job { path, given: None, programs: BTreeMap::from([(0, true)]) }
    }

    /// Whether it is named for any of the programs with these indexes.
    pub(crate) fn is_for_any(&self, programs: &[usize]) -> bool {
        programs.iter().any(|index| self.programs.contains_key(index))
    }

    /// The indexes of those that run on the document. One that `numpic.toml` names is not for an
    /// entry that never declares the namespace of its root element.
    pub fn takers(&self, programs: &[impl Borrow<Program>], input: &NodeRef) -> Vec<usize> {
        let root = input.first_element();
        let uri = root.as_ref().and_then(NodeRef::name).map_or("", |name| &name.uri);
        let takes = |&(&index, &always): &(&usize, &bool)| {
            always || may_take(programs[index].borrow().first_stage(), uri)
        };
        self.programs.iter().filter(takes).map(|(index, _)| *index).collect()
    }
}
