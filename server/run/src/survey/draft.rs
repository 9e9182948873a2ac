//! The text of the `numpic.toml`. What was not found stands in it as a comment, to be filled in.

use numpic_base::text::listed;
use numpic_base::value::Processor;
use numpic_model::project::config_edit::string;
use numpic_model::project::paths::relative;

use super::processor::Clue;
use super::{Group, NAMED_FILES, Survey};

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

fn data(group: &Group) -> String {
    let lists =
        [("inputs", &group.inputs), ("through", &group.through), ("schemas", &group.schemas)];
    lists
        .iter()
        .filter(|(_, items)| !items.is_empty())
        .map(|(key, items)| list(key, items))
        .collect()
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
            [only] => match &self.objection {
                None => reasons + &setting(only.processor),
                Some(Clue { processor, path, word }) => {
                    let (file, title) = (relative(path, &self.folder), processor.title());
                    reasons
                        + &comment(&format!("But {file} calls {word}(), which {title} lacks."))
                        + &comment(
                            "If it does run that file, set it: `check` then reports such calls.",
                        )
                        + &comment(setting(*processor).trim_end())
                }
            },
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
            1..=NAMED_FILES => comment(about) + &list("entries", &all),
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
        (self.without_input.is_empty() && only.through.is_empty()).then_some(only)
    }

    fn include_lines(&self) -> String {
        let about = comment("Stylesheets and schemas whose extension does not tell what they are.");
        if self.included.is_empty() {
            String::new()
        } else {
            about + &list("include", &self.included)
        }
    }

    fn without_input_lines(&self) -> String {
        let lines = |(reason, entries): (&String, &Vec<String>)| {
            let names = String::from_iter(entries.iter().map(|name| comment(&format!("  {name}"))));
            comment(&format!("No input, because {reason}:")) + &names
        };
        self.without_input.iter().map(lines).collect()
    }

    fn data_sections(&self) -> Vec<String> {
        let schemas = |found: &[String]| match found {
            [] => comment(SCHEMAS) + &comment(r#"schemas = ["xsd/invoice.xsd"]"#),
            found => comment(SCHEMAS) + &list("schemas", found),
        };
        if let Some(group) = self.common_group() {
            let inputs = comment(INPUTS) + &list("inputs", &group.inputs);
            return vec![inputs, schemas(&group.schemas)];
        } else if self.groups.is_empty() {
            let none = "None was found from which the code takes a number.";
            let inputs = [INPUTS, none, r#"inputs = ["tests/*.xml"]"#].map(comment).concat();
            return vec![inputs, schemas(&[])];
        }
        let section = |group: &Group| {
            format!("[[overrides]]\n{}{}", list("paths", &group.paths), data(group))
        };
        let mut sections = Vec::from_iter(self.groups.iter().map(section));
        let about = "`check` runs these files on their inputs. `probe` changes those as the \
            schemas allow.";
        sections[0].insert_str(0, &comment(about));
        sections
    }

    pub fn draft(&self) -> String {
        let head = comment("Settings for numpic. Paths are relative to this file.");
        let mut sections = vec![head, self.include_lines(), self.entry_lines()];
        // With a processor set, the syntax of a vendor of XQuery is an error.
        let is_for_xml_alone =
            self.has_queries && self.clues.len() == 1 && self.objection.is_none();
        if !is_for_xml_alone {
            sections.push(self.processor_lines());
        }
        sections.extend(self.data_sections());
        if is_for_xml_alone {
            let usual = ["*.xsl", "*.xslt", "*.sch"].map(String::from);
            let paths = list("paths", &[&usual[..], &self.included].concat());
            sections.push(format!("[[overrides]]\n{paths}{}", self.processor_lines()));
        }
        sections.push(self.without_input_lines());
        sections.retain(|section| !section.is_empty());
        sections.join("\n")
    }
}
