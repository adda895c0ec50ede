//! A query with its names resolved, ready to start.

use std::rc::Rc;

use deckle_runtime::Result;

use crate::batch::{Live, Slot};
use crate::flow::{Flow, blame};
use crate::request::{Query, Step};
use crate::schema::{Context, Field, Schema};
use crate::sources::{self, FileTable, Resident};
use crate::steps;

/// Starts the rows flowing, with at least the given columns. A step that holds its input reads it here.
pub type Start = Box<dyn FnOnce(Live) -> Result<Flow>>;

pub struct Plan {
    pub schema: Schema,
    pub start: Start,
    /// Whether rows come out before the source has been read to its end.
    pub is_streaming: bool,
    /// The source, if it is files.
    pub files: Option<Rc<FileTable>>,
    /// Whether every row of the source is still there.
    pub is_entire: bool,
    /// The number of each row in the source, where that is in memory.
    pub positions: Option<Slot>,
    /// The tables whose columns can still be picked by the positions that flow.
    pub residents: Vec<Resident>,
    /// Whether the rows take no more room than a table that is in memory anyway. A step may then gather them all, and
    /// run a kernel that knows its whole input.
    pub is_at_hand: bool,
}

/// Some columns that are used later, and some that are used now.
pub fn with<'a>(live: &Live, fields: impl IntoIterator<Item = &'a Field>) -> Live {
    live.iter().copied().chain(fields.into_iter().map(|field| field.slot)).collect()
}

impl Plan {
    pub fn new(query: Query, context: &Rc<Context>) -> Result<Self> {
        let mut plan = sources::plan(query.source, context)?.with_paths();
        // Unless some step names the columns that it keeps, all are passed on, and so must be known.
        if !query
            .steps
            .iter()
            .any(|step| matches!(step, Step::Select(_) | Step::Group { .. } | Step::Pivot { .. }))
        {
            plan.schema.complete()?;
        }
        let mut steps = query.steps.into_iter().peekable();
        while let Some(step) = steps.next() {
            let name = step.name();
            plan =
                steps::plan(plan, step, steps.peek()).map_err(|error| blame(error, Some(name)))?.with_paths();
        }
        Ok(plan)
    }

    /// Notes that the rows are now new ones, and no longer those of a source.
    pub fn renew_rows(&mut self) {
        (self.positions, self.is_entire) = (None, false);
        self.residents.clear();
    }

    /// The plan with one more stage, which is given the start of those before.
    pub fn then(self, stage: impl FnOnce(Start, Live) -> Result<Flow> + 'static) -> Self {
        let plan = self.with_paths();
        let upstream = plan.start;
        Self { start: Box::new(move |live| stage(upstream, live)), ..plan }
    }

    /// The plan with a column for each field of a struct that has been named.
    pub fn with_paths(mut self) -> Self {
        for path in std::mem::take(&mut self.schema.paths) {
            self = self.then(move |upstream, mut live| match live.remove(&path.slot) {
                true => Ok(upstream(with(&live, [&path.root]))?.then(None, path)),
                false => upstream(live),
            });
        }
        self
    }

    /// As [`Self::then`], for a stage that reads all its input before it gives a row.
    pub fn then_held(mut self, stage: impl FnOnce(Start, Live) -> Result<Flow> + 'static) -> Self {
        self.schema.replace(self.schema.fields().iter().map(Field::detached).collect());
        Self { is_streaming: false, ..self.then(stage) }
    }
}
