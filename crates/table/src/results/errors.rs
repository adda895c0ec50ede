//! Says where in a query, and in its files, an error arose.

use deckle_array::Item;
use deckle_runtime::{Error, Result};

use crate::batch::Live;
use crate::plan::Plan;
use crate::request::{Files, Query, Session, Source};
use crate::schema::Context;

/// A cell that has left its line, as after a sort, is looked for in its files again.
fn located(error: &Error, query: &Query, session: &Session) -> Option<Error> {
    let (file, column, cell) =
        error.detail(|it| Some((it.file.as_ref()?, it.column.as_ref()?, it.cell.as_ref()?)))?;
    let message = error.message.strip_prefix(&format!("{file}: column "))?;
    let bare = Error { message: format!("column {message}"), ..error.clone() }.with(|it| it.file = None);
    let is_its = |files: &&Files| files.members.iter().any(|it| it.file.name == *file);
    let files = query.sources().into_iter().filter_map(Source::stored).find(is_its)?;

    let source =
        Source::Files(Files { types: Vec::new(), columns: Some(vec![column.clone()]), ..files.clone() });
    let context = Context::new(Session { report: None, ..session.clone() }, false, false);
    let plan = Plan::new(Query { source, steps: Vec::new() }, &context).ok()?;
    let (slot, cell) = (plan.schema.fields().first()?.slot, cell.clone());
    let flow = (plan.start)(Live::from([slot])).ok()?.map(None, move |batch, _| {
        let cells = batch.get(slot)?.values()?;
        match (0..batch.len).find(|&row| matches!(cells.get().item(row), Item::Text(own) if own == cell)) {
            Some(row) => Err(bare.clone().with(|it| it.row = Some(row))),
            None => Ok(batch),
        }
    });
    flow.each(|_| Ok(())).err().filter(|found| found.message.ends_with(message))
}

/// Runs a query, and puts the name of the step before the message of its error. A command of one step has no need to.
pub fn explained<T>(query: Query, session: &Session, run: impl FnOnce(Query) -> Result<T>) -> Result<T> {
    let is_named = !session.is_command || query.steps.len() > 1;
    run(query.clone()).map_err(|error| {
        let error = located(&error, &query, session).unwrap_or(error);
        match error.detail(|it| it.step.clone()).filter(|_| is_named) {
            Some(step) => error.prefixed(&format!("{step}: ")),
            None => error,
        }
    })
}
