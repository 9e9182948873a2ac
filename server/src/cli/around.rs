//! What the steps of a check share.

use std::path::Path;

use numpic_model::workspace::Workspace;

use super::discover::Target;
use super::naming::Naming;

/// What a command works in.
#[derive(Clone, Copy)]
pub struct Around<'a> {
    pub targets: &'a [Target],
    pub workspace: &'a Workspace,
    pub naming: &'a Naming,
    pub cwd: &'a Path,
}
