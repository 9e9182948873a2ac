//! The declarations of all the modules of a stylesheet, by import precedence.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use indexmap::IndexMap;
use numpic_base::limits;
use numpic_base::value::{Outcome, Stop, beyond_limit, unknown};
use numpic_model::host::sheet::{Action, Instruction};
use numpic_model::host::{Host, QName};
use numpic_model::project::{Entry, File, PartRef};

use super::readable;
use super::rules::Mode;
use crate::{Evaluator, KeyDeclaration};

/// A top-level element.
#[derive(Clone, Copy)]
pub(super) struct Declared<'a> {
    pub part_ref: PartRef<'a>,
    pub code: &'a Instruction,
    /// A lower rank is a higher import precedence.
    pub rank: usize,
}

pub(crate) struct Stylesheet<'a> {
    /// That of the principal module.
    pub(super) part_ref: PartRef<'a>,
    pub(super) root: &'a Instruction,
    /// By their kind. The strongest comes first: by rank, and in one rank the last in the text.
    all: HashMap<&'static str, Vec<Declared<'a>>>,
    templates: HashMap<QName, Declared<'a>>,
    functions: HashMap<(QName, usize), Declared<'a>>,
    pub(super) exslt_functions: HashMap<QName, Declared<'a>>,
    pub(super) globals: IndexMap<QName, Declared<'a>, foldhash::fast::RandomState>,
    pub keys: Vec<KeyDeclaration<'a>>,
    /// For each rank, the first one after those that its modules import.
    pub(super) import_ends: Vec<usize>,
    /// The lowest rank of a module that can't be read.
    pub(super) hole: Option<usize>,
    pub(super) modes: RefCell<HashMap<Option<QName>, Rc<Mode<'a>>>>,
}

/// Goes through the tree of imports. A module that is imported twice is there twice, since
/// `xsl:apply-imports` finds it from either importer.
struct Collector<'c, 'a> {
    evaluator: &'c Evaluator<'a>,
    entry: &'a Entry,
    stylesheet: Stylesheet<'a>,
    /// The files that are being read.
    open: Vec<usize>,
}

/// A module, with the files that have led to it. `None` is one that can't be read.
type Import<'a> = (Option<&'a File>, Vec<usize>);

pub(super) fn module(file: &File, unit: u32) -> Option<(PartRef<'_>, &Instruction)> {
    let sheet = file.sheet(unit)?;
    Some((PartRef { file, slot: &sheet.slot }, &sheet.root))
}

impl<'a> Collector<'_, 'a> {
    fn level(&mut self, top: Option<(PartRef<'a>, &'a Instruction)>) -> Outcome<()> {
        let (rank, mut own, mut imports) =
            (self.stylesheet.import_ends.len(), Vec::new(), Vec::new());
        self.stylesheet.import_ends.push(0);
        self.include(top, rank, &mut own, &mut imports)?;
        own.into_iter().rev().for_each(|declared| self.stylesheet.add(declared));
        for (file, open) in imports.into_iter().rev() {
            self.open = open;
            limits::recurse(|| self.level(file.and_then(|file| module(file, 0))))?;
        }
        self.stylesheet.import_ends[rank] = self.stylesheet.import_ends.len();
        Ok(())
    }

    /// Takes what the expressions of a schema can use, from it and from all that it brings in.
    fn schema(&mut self) -> Outcome<()> {
        const KINDS: [&str; 5] = ["function", "template", "variable", "param", "attribute-set"];
        self.stylesheet.hole = self.entry.hole.map(|rank| rank as usize);
        for member in &self.entry.members {
            let Some((part_ref, root)) = module(&member.file, member.unit) else { continue };
            self.evaluator.spend(root.children.len())?;
            for code in root.elements().rev().filter(|code| KINDS.contains(&code.kind())) {
                if self.evaluator.is_used(code, part_ref)? {
                    let (code, rank) = (readable(code)?, member.rank as usize);
                    self.stylesheet.add(Declared { part_ref, code, rank });
                }
            }
        }
        Ok(())
    }

    fn include(
        &mut self,
        top: Option<(PartRef<'a>, &'a Instruction)>,
        rank: usize,
        own: &mut Vec<Declared<'a>>,
        imports: &mut Vec<Import<'a>>,
    ) -> Outcome<()> {
        let Some((part_ref, root)) = top else {
            self.stylesheet.hole.get_or_insert(rank);
            return Ok(());
        };
        if self.open.contains(&part_ref.file.address()) {
            return unknown("a module imports or includes itself");
        } else if self.open.len() > limits::IMPORT_DEPTH {
            return beyond_limit("imports nest too deep");
        } else if !self.evaluator.is_used(root, part_ref)? {
            return Ok(());
        } else if root.kind().is_empty() {
            own.push(Declared { part_ref, code: root, rank });
            return Ok(());
        }
        self.evaluator.spend(20 + root.children.len() + self.open.len())?;
        self.evaluator.check_conditions(root, part_ref)?;
        self.open.push(part_ref.file.address());
        let mut links = (0..).map(|index| self.entry.links.get(&(part_ref.file.address(), index)));
        for code in root.elements().filter(|code| !code.kind().is_empty()) {
            let is_link = matches!(code.kind(), "import" | "include");
            let file = if is_link { links.next().flatten().map(|file| &**file) } else { None };
            match (self.evaluator.is_used(code, part_ref), code.kind()) {
                (Ok(false), _) => {}
                (Ok(true), "import") => imports.push((file, self.open.clone())),
                (Ok(true), "include") => {
                    let included = file.and_then(|file| module(file, 0));
                    limits::recurse(|| self.include(included, rank, own, imports))?
                }
                (_, "import-schema") => return unknown("types from a schema are not evaluated"),
                (Ok(true), kind) if kind != "use-package" && !code.is_unreadable() => {
                    own.push(Declared { part_ref, code, rank })
                }
                (_, "output" | "character-map" | "decimal-format") => {}
                _ => {
                    let reason = "this declaration is computed, or is not followed";
                    let reason = numpic_base::value::Reason::Undecidable(reason.into());
                    self.evaluator.note_gap(&reason, || part_ref.location(code.tag));
                    self.stylesheet.hole.get_or_insert(rank);
                }
            }
        }
        self.open.pop();
        Ok(())
    }
}

impl<'a> Stylesheet<'a> {
    fn add(&mut self, declared: Declared<'a>) {
        let Declared { part_ref, code, .. } = declared;
        let kind = if code.kind().is_empty() { "template" } else { code.kind() };
        self.all.entry(kind).or_default().push(declared);
        let Some(name) = code.name else { return };
        let site = |name| code.site(name).map(|site| part_ref.part().site(site));
        match kind {
            "template" => drop(self.templates.entry(name).or_insert(declared)),
            "variable" | "param" => drop(self.globals.entry(name).or_insert(declared)),
            _ if code.action() == Some(Action::FunctionOfExslt) => {
                self.exslt_functions.entry(name).or_insert(declared);
            }
            "function" => {
                let arity = code.elements().filter(|child| child.kind() == "param").count();
                self.functions.entry((name, arity)).or_insert(declared);
            }
            "key" => {
                let value = site("use").filter(|_| code.word("collation").is_none());
                self.keys.extend(site("match").map(|pattern| KeyDeclaration {
                    name,
                    part_ref,
                    pattern,
                    value,
                    is_composite: code.flag("composite") == Some(true),
                }));
            }
            _ => {}
        }
    }

    pub(super) fn of_kind(&self, kind: &str) -> &[Declared<'a>] {
        self.all.get(kind).map_or(&[], Vec::as_slice)
    }

    /// A declaration that has a name, unless a module that can't be read may override it.
    pub(super) fn certain(
        &self,
        found: Option<&Declared<'a>>,
        what: impl Fn() -> String,
    ) -> Outcome<Declared<'a>> {
        match (found, self.hole) {
            (Some(found), hole) if hole.is_none_or(|hole| found.rank <= hole) => Ok(*found),
            (_, Some(_)) => unknown(format!("{} may be declared in what can't be read", what())),
            _ => unknown(format!("{} is not declared", what())),
        }
    }

    /// Whether a global variable is certainly not declared.
    pub(super) fn lacks_global(&self, name: QName) -> bool {
        self.hole.is_none() && !self.globals.contains_key(&name)
    }

    pub(super) fn has_template(&self, name: QName) -> bool {
        self.templates.contains_key(&name)
    }

    pub(super) fn template(&self, name: QName) -> Outcome<Declared<'a>> {
        self.certain(self.templates.get(&name), || format!("the template `{}`", name.local()))
    }

    pub(super) fn function(&self, name: QName, arity: usize) -> Outcome<Declared<'a>> {
        let what = || format!("the function `{}`", name.local());
        self.certain(self.functions.get(&(name, arity)), what)
    }
}

impl super::Transform<'_> {
    /// Whether the entry is a schema, of which only functions, named templates and variables run.
    pub(crate) fn is_of_schema(&self) -> bool {
        self.entry.root().host() == Host::Schematron
    }
}

impl<'a> Evaluator<'a> {
    pub(crate) fn stylesheet(&self) -> Outcome<&Stylesheet<'a>> {
        let transform = self.transform()?;
        if transform.stylesheet.get().is_none() && !transform.is_collecting.replace(true) {
            let collected = self.collect(transform.entry);
            transform.is_collecting.set(false);
            transform.stylesheet.get_or_init(|| collected);
        }
        let collected = transform.stylesheet.get();
        collected.ok_or(Stop::unknown("no stylesheet is run"))?.as_ref().map_err(Stop::clone)
    }

    /// A processor refuses a stylesheet if a `use-when` fails anywhere in it.
    fn check_conditions(&self, parent: &'a Instruction, part_ref: PartRef<'a>) -> Outcome<()> {
        for code in parent.elements().filter(|_| part_ref.part().has_use_when) {
            match self.is_used(code, part_ref) {
                Ok(true) => limits::recurse(|| self.check_conditions(code, part_ref))?,
                Err(Stop::Error(raised)) => {
                    return unknown(format!("a `use-when` fails: {}", raised.message));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn collect(&self, entry: &'a Entry) -> Outcome<Stylesheet<'a>> {
        let top = entry.root();
        let (part_ref, root) = module(top.file, top.slot.unit)
            .ok_or(Stop::unknown("the stylesheet is not well-formed"))?;
        let (all, templates, functions, globals, keys, import_ends, hole, modes) =
            Default::default();
        let root = readable(root)?;
        let stylesheet = Stylesheet {
            part_ref,
            root,
            all,
            templates,
            functions,
            exslt_functions: HashMap::default(),
            globals,
            keys,
            import_ends,
            hole,
            modes,
        };
        let mut collector = Collector { evaluator: self, entry, stylesheet, open: Vec::new() };
        match top.host() {
            Host::Schematron => collector.schema()?,
            _ => collector.level(Some((part_ref, root)))?,
        }
        Ok(collector.stylesheet)
    }
}
