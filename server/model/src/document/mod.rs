//! Trees of nodes: the documents that a file runs on, and those that its constructors build.

mod among;
mod axes;
mod build;
mod cache;
mod dtd;
mod entities;
mod filter;
mod holes;
mod observing;
mod pieces;
mod read;
mod selector;
mod strip;
mod text_log;
mod tree;
mod unsaved;
mod write;

pub use among::Among;
pub use axes::in_document_order;
pub use build::{Builder, next_tree_key};
pub use cache::{DocumentCache, Reachable};
pub use dtd::Dtd;
pub use entities::Expanded;
pub use filter::Filter;
pub use holes::{Hole, Position};
pub use read::{Unreadable, expand, parse, parse_at, read, read_text};
pub use selector::{CHAIN, Selector};
pub use text_log::TextRange;
pub use tree::{Identity, NodeRef, Place, XmlName};
pub use unsaved::Unsaved;
