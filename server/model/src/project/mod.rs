//! Files, their configuration, and the static context that they add up to.

pub mod catalog;
mod charset;
mod combining;
pub mod config;
pub mod config_edit;
mod context;
pub mod encoding;
mod entry;
mod file;
mod formats;
mod gap;
mod location;
mod part_ref;
pub mod paths;
mod settings;
mod signs;
mod symbols;
pub mod wildcards;

pub use context::{Context, Found};
pub use entry::{Entry, Member};
pub use file::{File, Input, Surroundings, Target};
pub use formats::{FormatLookup, Formats, ResolvedFormat, Statically};
pub use gap::{Gap, GapKind};
pub use location::Location;
pub use part_ref::PartRef;
pub use settings::{
    GivenValue, InputPattern, InputSource, Language, Parameters, RuleLevel, Settings, Version,
};
pub use signs::{Sign, sign_of};
