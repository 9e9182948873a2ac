//! A picture that is written in one file may be used in another. Those uses are checked once for a
//! context, and each file then takes the findings that are in it.

use std::path::Path;
use std::sync::Arc;

use foldhash::HashMap;
use numpic_model::project::{Context, File};

use super::Diagnostic;
use super::caution::SharedPictures;
use super::checker::Checker;
use super::plan::Plan;
use crate::semantics::Semantics;

/// What the calls in other files make of the pictures of one.
#[derive(Clone, Default)]
pub(super) struct FromElsewhere {
    pub found: Vec<Diagnostic>,
    pub shared_pictures: SharedPictures,
}

fn check_all(context: &Context) -> HashMap<Arc<Path>, FromElsewhere> {
    let (mut all, plan) = (HashMap::<_, FromElsewhere>::default(), Plan::of_pictures());
    let mut shared_pictures = HashMap::default();
    for file in context.files().filter(|file| file.formatting_sites().next().is_some()) {
        // Each file has its own limits.
        let semantics = Semantics::new(context);
        let mut checker = Checker::new(&semantics, context, file);
        (checker.is_elsewhere, checker.shared_pictures) = (true, shared_pictures);
        let known =
            file.formatting_sites().filter(|(part_ref, _)| context.standing(*part_ref).is_some());
        known.for_each(|(part_ref, site)| checker.site(part_ref, site, &plan));
        for finding in checker.found.into_iter().filter(|one| one.location.path != file.path) {
            all.entry(finding.location.path.clone()).or_default().found.push(finding);
        }
        shared_pictures = checker.shared_pictures;
    }
    for file in context.files() {
        if let Some(uses) = shared_pictures.remove(&file.address()) {
            all.entry(file.path.clone()).or_default().shared_pictures = uses;
        }
    }
    all
}

pub(super) fn findings(file: &File, context: &Context) -> FromElsewhere {
    if context.files().nth(1).is_none() {
        return FromElsewhere::default();
    }
    let all = context.shared(|| check_all(context));
    all.and_then(|all| all.get(&file.path)).cloned().unwrap_or_default()
}
