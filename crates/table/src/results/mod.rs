//! What becomes of a query's rows: columns, batches of them, or a file.

mod binary;
mod collect;
mod errors;
mod json;
mod spelling;
mod text;
mod typing;
mod write;

use deckle_io::Column;
use deckle_io::arrow::Stated;
use deckle_io::cells::Type;
use deckle_runtime::Result;

pub use self::collect::{Values, collect};
use self::errors::explained;
use self::typing::{Target, typed};
use self::write::Wrote;
pub use self::write::{WriteOptions, write};
use crate::batch::{Batch, Live, Place};
use crate::flow::{Sink, Turn};
use crate::plan::{Plan, with};
use crate::request::{Query, Session, Source};
use crate::schema::{Context, Field};

/// A column of a result.
pub struct Outcome {
    pub name: String,
    pub values: Values,
    /// The type that it should be written with, where its values do not imply that.
    pub stated: Option<Stated>,
    /// Whether it was asked for as a plain array.
    pub is_plain: bool,
}

pub struct Answer {
    pub len: usize,
    pub columns: Vec<Outcome>,
    /// Where a batch was read.
    pub place: Option<Place>,
}

fn outcome_of(field: &Field, values: Values, stated: Option<Stated>) -> Outcome {
    let stated = field.stated.clone().or(stated).filter(|it| !it.is_implied());
    Outcome { name: field.name.clone(), values, stated, is_plain: field.declared() == Some(&Type::Any) }
}

fn outcome(field: &Field, column: &Column) -> Result<Outcome> {
    let values = column.values().map_err(|error| field.about(error))?;
    Ok(outcome_of(field, Values::Ready(values), Stated::of_column(column)))
}

/// The result a batch at a time, of which there is at least one. Unless `is_typed`, cells stay text.
pub fn batches(
    query: Query,
    session: Session,
    is_typed: bool,
    give: &mut dyn FnMut(Answer) -> Result<()>,
) -> Result<()> {
    let keeps_empty =
        matches!(&query.source, Source::Files(files) if files.is_batched && files.members.len() == 1);
    explained(query, &session.clone(), |query| {
        let plan = Plan::new(query, &Context::new(session, is_typed, false))?;
        let fields = plan.schema.fields().to_vec();
        let (mut is_started, mut empty) = (false, None);
        typed(plan, if is_typed { Target::Batches } else { Target::Cells }, with(&Live::new(), &fields))?
            .drain(Sink {
                step: None,
                prepare: &|batch: Batch, _| {
                    let columns = fields
                        .iter()
                        .map(|field| outcome(field, &batch.get(field.slot)?))
                        .collect::<Result<_>>()?;
                    Ok(Answer {
                        len: batch.len,
                        columns,
                        place: batch.place.filter(|_| batch.rows.is_none()),
                    })
                },
                take: &mut |answer| {
                    if answer.len > 0 || (keeps_empty && !is_started) {
                        (is_started, empty) = (true, None);
                        give(answer)?;
                    } else if !is_started {
                        empty.get_or_insert(answer);
                    }
                    Ok(true)
                },
            })?;
        empty.map_or(Ok(()), give)
    })
}

pub struct Summary {
    pub rows: u64,
    /// Each column, with its type unless it cannot be read.
    pub columns: Vec<(String, Option<Type>)>,
}

/// Reads some files through, holding none of them, for their rows and the types of their columns.
pub fn scan(query: Query, session: Session, is_strict: bool) -> Result<Summary> {
    let plan = Plan::new(query, &Context::new(session, true, true))?;
    let Some(files) = &plan.files else { deckle_runtime::fail!(Internal, "only files are scanned") };
    let is_read = |field: &&Field| is_strict || files.is_readable(field);
    plan.schema
        .fields()
        .iter()
        .filter(is_read)
        .flat_map(|it| &it.provenance)
        .for_each(|it| it.watch_always());
    let rows = files.scan()?;
    let column = |field: &Field| {
        let own = field.provenance.as_ref().filter(|_| is_read(&field));
        let shown = own
            .map(|it| it.shown_type(&Turn::default()).map_err(|error| error.in_file(&it.traits.file)))
            .transpose()?;
        Ok((field.name.clone(), shown.map(|it| it.unwrap_or(Type::FLOAT))))
    };
    Ok(Summary { rows, columns: plan.schema.fields().iter().map(column).collect::<Result<_>>()? })
}
