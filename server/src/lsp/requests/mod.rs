//! One file for each request. They turn the plain data of `ide` into the protocol's types.

pub mod code_action;
pub mod completion;
pub mod evaluate;
pub mod hover;
pub mod inlay_hint;
pub mod navigation;
pub mod semantic_tokens;
pub mod signature_help;
