//! An entry stylesheet, with every module that it brings in.

use std::sync::Arc;

use super::{File, Formats, Gap, Home};

/// A unit of a file in an entry.
#[derive(Clone, Debug)]
pub struct Member {
    pub file: Arc<File>,
    pub unit: u32,
    /// A lower rank is a higher import precedence.
    pub rank: u32,
}

#[derive(Debug)]
pub struct Entry {
    /// In the order of their ranks, so the root comes first.
    pub members: Vec<Member>,
    pub gaps: Vec<Gap>,
    /// The lowest rank of a module that could not be read.
    pub hole: Option<u32>,
    /// Whether imports nest beyond the limit.
    pub too_deep: bool,
    pub formats: Formats,
}

impl Member {
    /// As [`Home::unit_key`].
    pub(super) fn unit_key(&self) -> usize {
        std::ptr::from_ref(&self.file.module.units[self.unit as usize]) as usize
    }
    pub fn top(&self) -> Home<'_> {
        self.file.top_of(self.unit)
    }
}

impl Entry {
    pub fn root(&self) -> Home<'_> {
        self.members[0].top()
    }
}
