//! A document as a request has found it. The request may then wait for a run, while the worker goes
//! on with later edits.

use std::sync::Arc;
use std::time::Duration;

use numpic_base::cancel::Cancel;
use numpic_ide::View;
use numpic_model::project::{Context, File};
use numpic_run::live::{Changes, Shown, Values};
use ropey::Rope;
use tokio::sync::watch;
use tokio::time::timeout;
use tower_lsp::lsp_types::Url;

use super::documents::State;
use super::queues::{self, Guard};
use super::worker::Jobs;

/// How long what the editor asks for by itself waits for a run. It is answered again later.
pub const PATIENCE: Duration = Duration::from_secs(1);
/// The same for what the user has asked for.
pub const LONG_PATIENCE: Duration = Duration::from_secs(60);

pub struct DocumentSnapshot {
    uri: Url,
    version: i32,
    pub file: Arc<File>,
    pub context: Arc<Context>,
    pub text: Rope,
    /// It closes when the run is no longer current. A buffer that is no file has none.
    shown: Option<watch::Receiver<Shown>>,
    pub jobs: Jobs,
}

impl State {
    pub fn snapshot(&mut self, uri: &Url) -> Option<DocumentSnapshot> {
        self.follow();
        let (document, file, context) = self.context(uri)?;
        Some(DocumentSnapshot {
            uri: uri.clone(),
            version: document.version,
            file: file.clone(),
            context,
            text: document.text.clone(),
            shown: document.following.as_ref().map(|following| following.shown.subscribe()),
            jobs: self.jobs.clone(),
        })
    }
}

impl DocumentSnapshot {
    pub fn view(&self) -> View<'_> {
        View::new(&self.file, &self.context)
    }

    /// A change elsewhere starts the run again, and the request then waits for the new one.
    async fn current(&mut self) -> Option<Shown> {
        loop {
            let Some(receiver) = &mut self.shown else { return Some(Shown::NoInput) };
            let ended =
                receiver.wait_for(|it| !matches!(it, Shown::Pending)).await.map(|it| it.clone());
            match ended {
                Ok(Shown::NoInput) => return Some(Shown::NoInput),
                Ok(shown) if receiver.has_changed().is_ok() => return Some(shown),
                _ => {}
            }
            let uri = self.uri.clone();
            let newer = self.jobs.ask(move |state| Ok(state.snapshot(&uri))).await.ok()?;
            *self = newer.filter(|newer| newer.version == self.version)?;
        }
    }

    pub async fn shown(&mut self, patience: Duration) -> Shown {
        timeout(patience, self.current()).await.ok().flatten().unwrap_or(Shown::Pending)
    }

    /// What differs from the last commit, for the values that it has. A client that is not told to ask
    /// again waits for that.
    pub async fn changes(&self, asks_again: fn(&State) -> bool) -> Arc<Changes> {
        let (uri, version) = (self.uri.clone(), self.version);
        let comparing = self.jobs.ask(move |state| {
            let document = state.documents.get(&uri).filter(|it| it.version == version);
            let own = document.and_then(|it| it.following.as_ref()?.comparing.as_ref());
            Ok(own.map(|it| (it.changes.clone(), asks_again(state))))
        });
        let Ok(Some((mut changes, asks_again))) = comparing.await else { return Arc::default() };
        if !asks_again {
            timeout(PATIENCE, changes.wait_for(Option::is_some)).await.ok();
        }
        changes.borrow().clone().unwrap_or_default()
    }

    /// Runs again for a closer look, unless a change comes first.
    pub async fn inquire<T: Send + 'static>(
        &mut self,
        values: &Arc<Values>,
        work: impl FnOnce(&Values, Cancel) -> T + Send + 'static,
    ) -> Option<T> {
        let (guard, values) = (Guard(Cancel::new()), values.clone());
        let cancel = guard.0.clone();
        tokio::select! {
            biased;
            _ = self.shown.as_mut()?.wait_for(|_| false) => None,
            answer = queues::QUESTIONS.ask(move || work(&values, cancel)) => answer,
        }
    }
}
