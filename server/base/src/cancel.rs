//! Stops work on another thread whose result is no longer wanted.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Its clones share one flag. The default one is never set.
#[derive(Clone, Default)]
pub struct Cancel(Option<Arc<AtomicBool>>);

impl From<Arc<AtomicBool>> for Cancel {
    fn from(flag: Arc<AtomicBool>) -> Cancel {
        Cancel(Some(flag))
    }
}

impl Cancel {
    pub fn new() -> Cancel {
        Cancel(Some(Arc::default()))
    }

    pub fn set(&self) {
        if let Some(flag) = &self.0 {
            flag.store(true, Ordering::Relaxed);
        }
    }

    pub fn is_set(&self) -> bool {
        self.0.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}
