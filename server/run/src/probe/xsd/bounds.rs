//! Refuses a schema that the validator would take too much time or memory to compile, or for which
//! it has no clear message.

use foldhash::HashMap;
use indexmap::IndexSet;
use numpic_base::limits;
use numpic_base::text::quoted;

use super::components::{Components, Name, SymbolSpace, Written};
use super::sources::Problem;

/// The validator writes a particle out for each time that it may occur, up to this many times.
const UNROLLED: u64 = 16;

/// The number of particles, attributes and unions in components, with references written out.
struct Sizes<'c, 'd> {
    components: &'c Components<'d>,
    known: HashMap<Name<'d>, u64>,
}

fn copies(particle: &Written) -> u64 {
    let number = |name| particle.node.attribute(name).unwrap_or("1").trim().parse::<u64>().ok();
    let written = number("maxOccurs").or(number("minOccurs")).unwrap_or(1);
    if written > UNROLLED { 2 } else { written.max(1) }
}

/// A restriction of a complex type repeats what it keeps of its base, so only this one has it all.
fn is_in_simple_type(written: &Written) -> bool {
    written.node.parent().is_some_and(|outer| outer.tag_name().name() == "simpleType")
}

impl<'d> Sizes<'_, 'd> {
    fn of_named(&mut self, name: Name<'d>) -> u64 {
        if let Some(known) = self.known.get(&name) {
            return *known;
        }
        // A group that holds itself is an error that the validator reports.
        self.known.insert(name, 0);
        let size = self.components.named.get(&name).map_or(0, |&written| self.of(written));
        self.known.insert(name, size);
        size
    }

    fn of(&mut self, written: Written<'d>) -> u64 {
        let once = match written.kind() {
            "element" | "any" | "attribute" => 1,
            kind => limits::recurse(|| {
                let attribute = match kind {
                    "extension" => "base",
                    "restriction" if is_in_simple_type(&written) => "base",
                    "list" => "itemType",
                    "union" => "memberTypes",
                    _ => "ref",
                };
                let named = written.references(attribute).into_iter().map(|it| self.of_named(it));
                let own = u64::from(matches!(kind, "group" | "attributeGroup" | "union"));
                let named = named.fold(own, u64::saturating_add);
                written.children().map(|child| self.of(child)).fold(named, u64::saturating_add)
            }),
        };
        once.saturating_mul(copies(&written))
    }
}

pub fn check_size(components: &Components) -> Result<(), Problem> {
    const WRITTEN_OUT: &str = "with groups and repetitions written out";
    let (mut sizes, mut total) = (Sizes { components, known: HashMap::default() }, 0u64);
    let has_content = |written: &Written| {
        written.is_type()
            || (matches!(written.kind(), "group" | "attributeGroup") && written.name().is_some())
    };
    for written in components.all().filter(has_content) {
        let size = sizes.of(written);
        total = total.saturating_add(size);
        let (most, most_in_all) = (limits::XSD_PARTICLES, limits::XSD_TOTAL_PARTICLES);
        let excess = if size > most && written.kind() == "simpleType" {
            format!("with its members written out, this type has more than {most} unions")
        } else if size > most {
            format!("{WRITTEN_OUT}, this content model has more than {most} particles")
        } else if total > most_in_all {
            format!("{WRITTEN_OUT}, its content models have more than {most_in_all} particles")
        } else {
            continue;
        };
        return Err(written.problem(&format!("{excess}, which is beyond numpic's limit")));
    }
    Ok(())
}

/// The first type that is derived from itself.
pub fn circular_type(components: &Components) -> Option<Problem> {
    /// Adds the bases of a type to `chain`, and tells where in it a circle starts.
    fn follow<'d>(
        name: Name<'d>,
        components: &Components<'d>,
        chain: &mut IndexSet<Name<'d>>,
        done: &mut IndexSet<Name<'d>>,
    ) -> Option<usize> {
        let written = components.named.get(&name).filter(|_| !done.contains(&name))?;
        if let (start, false) = chain.insert_full(name) {
            return Some(start);
        }
        for base in written.bases() {
            if let Some(start) = limits::recurse(|| follow(base, components, chain, done)) {
                return Some(start);
            }
        }
        done.extend(chain.pop());
        None
    }
    let (mut chain, mut done) = (IndexSet::new(), IndexSet::new());
    let names = components.roots.iter().flat_map(Written::children).filter_map(|top| top.name());
    let mut types = names.filter(|(space, ..)| *space == SymbolSpace::Type);
    let start = types.find_map(|name| follow(name, components, &mut chain, &mut done))?;
    let through = chain.get_index(start + 1).map(|next| format!(", through {}", quoted(next.2)));
    let (first, through) = (chain[start], through.unwrap_or_default());
    let reason = format!("the type {} is derived from itself{through}", quoted(first.2));
    Some(components.named.get(&first)?.problem(&reason))
}
