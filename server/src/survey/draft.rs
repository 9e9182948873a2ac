//! The text of the `numpic.toml`. What was not found stands in it as a comment, to be filled in.

use std::path::Path;

use super::processor::Clue;
use super::{Group, Survey};
use crate::limits::DRAFTED_ITEMS;
use crate::project::config_edit::{pattern_of, string};
use crate::project::paths::relative;
use crate::text::{counted, listed};
use crate::value::Processor;

const INPUTS: &str = "Documents to run on. `check` then reports what goes wrong on them.";
const SCHEMAS: &str = "Their schemas. `probe` changes an input only as these allow.";

fn comment(text: &str) -> String {
    format!("# {}\n", text.replace(char::is_control, " "))
}

fn list(key: &str, items: &[String]) -> String {
    const WIDTH: usize = 100;
    let items = Vec::from_iter(items.iter().map(|item| string(item)));
    match format!("{key} = [{}]\n", items.join(", ")) {
        line if line.len() <= WIDTH => line,
        _ => format!("{key} = [\n  {},\n]\n", items.join(",\n  ")),
    }
}

/// The first few, where any are as good as the rest.
fn some_of(key: &str, items: &[String]) -> String {
    let (shown, rest) = items.split_at(items.len().min(DRAFTED_ITEMS));
    let note = comment(&format!("{} more would do as well.", rest.len()));
    list(key, shown) + if rest.is_empty() { "" } else { &note }
}

fn data(group: &Group) -> String {
    let schemas = list("schemas", &group.schemas);
    some_of("inputs", &group.inputs) + if group.schemas.is_empty() { "" } else { &schemas }
}

impl Survey {
    fn processor_lines(&self) -> String {
        let reason = |Clue { processor, path, word }: &Clue| {
            format!("{}: {} has `{word}`.", processor.title(), relative(path, &self.folder))
        };
        let setting = |it: Processor| format!("processor = {}\n", string(it.model().name));
        let reasons = String::from_iter(self.clues.iter().map(|clue| comment(&reason(clue))));
        match &self.clues[..] {
            [] => {
                let names = listed(&Processor::ALL.map(|it| it.model().name), "or");
                comment(&format!("Nothing tells what runs the code: {names}."))
                    + &comment(setting(Processor::Saxon).trim_end())
            }
            [only] => reasons + &setting(only.processor),
            [first, ..] => {
                comment("Several processors are used. Set one if only its results count.")
                    + &reasons
                    + &comment(setting(first.processor).trim_end())
            }
        }
    }

    /// A list that left one out would have its modules judged without it.
    fn entry_lines(&self) -> String {
        let in_xml = self.entries.iter().filter(|it| it.root().file.module.host.is_xml());
        let mut all = Vec::from_iter(in_xml.map(|it| relative(&it.root().file.path, &self.folder)));
        all.dedup();
        let about = "The files that are run. A module is judged with those that bring it in.";
        match all.len() {
            0 => String::new(),
            1..=DRAFTED_ITEMS => comment(about) + &list("entries", &all),
            count => {
                comment(about)
                    + &comment(&format!("Without a list, the {count} that nothing includes count."))
                    + &comment(&format!("entries = [{}]", string(&all[0])))
            }
        }
    }

    /// Inputs at the top are for every entry, so they stand there only if all take them.
    fn common_group(&self) -> Option<&Group> {
        let [only] = &self.groups[..] else { return None };
        let is_in = |path: &Path| only.entries.iter().any(|own| **own == *path);
        self.entries.iter().all(|entry| is_in(&entry.root().file.path)).then_some(only)
    }

    fn data_sections(&self) -> Vec<String> {
        let schemas = |found: &[String]| match found {
            [] => comment(SCHEMAS) + &comment(r#"schemas = ["xsd/invoice.xsd"]"#),
            found => comment(SCHEMAS) + &list("schemas", found),
        };
        if let Some(group) = self.common_group() {
            let inputs = comment(INPUTS) + &some_of("inputs", &group.inputs);
            return vec![inputs, schemas(&group.schemas)];
        } else if self.groups.is_empty() {
            let none = "None was found from which the code takes a number.";
            let inputs = [INPUTS, none, r#"inputs = ["tests/*.xml"]"#].map(comment).concat();
            return vec![inputs, schemas(&[])];
        }
        let section = |group: &Group| {
            let paths = Vec::from_iter(group.entries.iter().map(|it| pattern_of(it, &self.folder)));
            format!("[[overrides]]\n{}{}", some_of("paths", &paths), data(group))
        };
        let (shown, rest) = self.groups.split_at(self.groups.len().min(DRAFTED_ITEMS));
        let mut sections = Vec::from_iter(shown.iter().map(section));
        let about = "`check` runs these files on their inputs. `probe` changes those as the \
            schemas allow.";
        sections[0].insert_str(0, &comment(about));
        if !rest.is_empty() {
            let files = counted(rest.iter().map(|it| it.entries.len()).sum(), "more file");
            sections.push(comment(&format!("Inputs were found for {files}, and are left out.")));
        }
        sections
    }

    pub fn draft(&self) -> String {
        let head = comment("Settings for numpic. Paths are relative to this file.");
        let mut sections = vec![head, self.entry_lines()];
        // With a processor set, the syntax of a vendor of XQuery is an error.
        let is_for_xml_alone = self.has_queries && self.clues.len() == 1;
        if !is_for_xml_alone {
            sections.push(self.processor_lines());
        }
        sections.extend(self.data_sections());
        if is_for_xml_alone {
            let paths = list("paths", &["*.xsl", "*.xslt", "*.sch"].map(String::from));
            sections.push(format!("[[overrides]]\n{paths}{}", self.processor_lines()));
        }
        sections.retain(|section| !section.is_empty());
        sections.join("\n")
    }
}
