//! How a job on its own thread talks to JavaScript. It says one thing at a time, and waits for the answer.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use deckle_array::Owned;
use deckle_runtime::parallel::{self, Stop};
use deckle_runtime::{Error, Result, lock};
use deckle_table::{Progress, Summary};
use napi::{Env, JsDeferred};

use super::delivery::Delivery;
use crate::files::file::OpenFile;

pub enum Event {
    /// The job wants the next bytes of a stream, or the next rows of some columns.
    Bytes(u32),
    Rows(u32, Vec<String>),
    Progress(Progress),
    Chunk(Vec<u8>),
    Batch(Delivery),
    Opened(OpenFile),
    Scanned(Summary),
    Done,
    Failed(Error),
}

impl Event {
    fn kind(&self) -> &'static str {
        match self {
            Self::Bytes(_) => "bytes",
            Self::Rows(..) => "rows",
            Self::Progress(_) => "progress",
            Self::Chunk(_) => "chunk",
            Self::Batch(_) => "batch",
            Self::Opened(_) => "opened",
            Self::Scanned(_) => "scanned",
            Self::Done => "done",
            Self::Failed(_) => "failed",
        }
    }
}

pub enum Reply {
    Nothing,
    Bytes(Vec<u8>),
    Rows(Owned),
}

pub type Listener = JsDeferred<&'static str, Box<dyn FnOnce(Env) -> napi::Result<&'static str> + Send>>;

#[derive(Default)]
struct State {
    listener: Option<Listener>,
    event: Option<Event>,
    reply: Option<Reply>,
}

#[derive(Default)]
pub struct Line {
    pub stop: Stop,
    state: Mutex<State>,
    changed: Condvar,
    /// Held from a question until its answer.
    asking: Mutex<()>,
    /// Each with the number of its file, unless it is the job's own.
    pub warnings: Mutex<Vec<(Option<u32>, String)>>,
}

fn answer(listener: Listener, kind: &'static str) {
    listener.resolve(Box::new(move |_| Ok(kind)));
}

impl Line {
    fn wait(&self, is_ready: impl Fn(&State) -> bool) -> Result<MutexGuard<'_, State>> {
        let waits = |state: &mut State| !is_ready(state) && !self.stop.load(Relaxed);
        let state = self.changed.wait_while(lock(&self.state), waits).unwrap_or_else(PoisonError::into_inner);
        parallel::check(&Some(Arc::clone(&self.stop))).map(|()| state)
    }

    /// Says something once JavaScript listens.
    pub fn tell(&self, event: Event) -> Result<()> {
        let (mut state, kind) = (self.wait(|state| state.listener.is_some())?, event.kind());
        (state.event, state.reply) = (Some(event), None);
        state.listener.take().into_iter().for_each(|listener| answer(listener, kind));
        Ok(())
    }

    pub fn ask(&self, event: Event) -> Result<Reply> {
        let _turn = lock(&self.asking);
        self.tell(event)?;
        Ok(self.wait(|state| state.reply.is_some())?.reply.take().unwrap_or(Reply::Nothing))
    }

    pub fn bytes(&self, id: u32) -> Result<Option<Vec<u8>>> {
        Ok(if let Reply::Bytes(bytes) = self.ask(Event::Bytes(id))? { Some(bytes) } else { None })
    }

    /// Answers the latest event, and listens for the next.
    pub fn listen(&self, reply: Reply, listener: Listener) {
        let mut state = lock(&self.state);
        if self.stop.load(Relaxed) {
            return answer(listener, "done");
        }
        (state.reply, state.listener) = (Some(reply), Some(listener));
        self.changed.notify_all();
    }

    pub fn take_event(&self) -> Option<Event> {
        lock(&self.state).event.take()
    }

    /// Stops the job at its next task or question.
    pub fn close(&self) {
        let mut state = lock(&self.state);
        self.stop.store(true, Relaxed);
        state.listener.take().into_iter().for_each(|listener| answer(listener, "done"));
        self.changed.notify_all();
    }
}
