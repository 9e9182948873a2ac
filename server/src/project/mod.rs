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
mod importers;
mod index;
pub mod paths;
mod settings;
mod workspace;

pub use context::{Context, Found};
pub use file::{File, Input, Location};
pub use formats::{FormatLookup, Formats, ResolvedFormat};
pub use index::walker;
pub use settings::{Language, RuleLevel, Settings, Version};
pub use workspace::{Services, Workspace};
