//! Source files, their configuration, input documents and the workspace. Each module uses only
//! those that come before it.

pub mod files;

pub mod host;

pub mod project;

pub mod document;

pub mod workspace;
