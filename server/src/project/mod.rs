//! Configuration, files, imports, and the static context that they add up to. All reading of the disk is here.

mod cache;
mod catalog;
mod charset;
pub mod config;
mod context;
pub mod encoding;
mod entry;
mod file;
mod formats;
mod gap;
mod importers;
mod index;
mod mentions;
pub mod paths;
mod settings;
mod workspace;

pub use context::{Context, Found};
pub use entry::Member;
use file::Placed;
pub use file::{File, Input, Location};
pub use formats::{FormatLookup, Formats, ResolvedFormat};
pub use gap::{Gap, GapKind};
pub use index::walker;
pub use settings::{Language, RuleLevel, Settings, Version};
pub use workspace::{Services, Workspace};
