//! Writes Parquet and Arrow.

use deckle_io::Column;
use deckle_io::arrow::{Stated, Writer};
use deckle_io::output::Output;
use deckle_runtime::Result;

use super::spelling::checked;
use super::typing::{Target, typed};
use super::{WriteOptions, Wrote};
use crate::batch::{Batch, Live};
use crate::flow::Sink;
use crate::plan::{Plan, with};
use crate::schema::Field;

/// The type that a column is written with, unless its values are to show that.
fn stated(field: &Field, first: &Column, is_whole: bool) -> Option<Stated> {
    match &field.provenance {
        // What a column in memory remembers holds only while its values fit.
        None => field.stated.clone().filter(|it| it.restore(first).is_some()),
        Some(own) if field.stated.is_none() && own.is_open() && !own.is_text() && is_whole => {
            Some(Stated::of_signature(&own.signature()))
        }
        Some(_) => field.stated.clone(),
    }
}

pub fn write(plan: Plan, options: &WriteOptions, output: &mut Output, wrote: Wrote<'_>) -> Result<()> {
    let (fields, mut writer) = (plan.schema.fields().to_vec(), None);
    let is_whole = !plan.is_streaming || plan.schema.context.is_scanned;
    typed(plan, Target::Binary, with(&Live::new(), &fields))?.drain(Sink {
        step: None,
        prepare: &|batch: Batch, _| {
            Ok((fields.iter().map(|field| checked(&batch, field)).collect::<Result<Vec<_>>>()?, batch.len))
        },
        take: &mut |(columns, len)| {
            let writer = match &mut writer {
                Some(writer) => writer,
                None => {
                    let types = fields
                        .iter()
                        .zip(&columns)
                        .map(|(field, first)| (field.name.clone(), stated(field, first, is_whole)));
                    writer.insert(Writer::new(options.format, options.codec.as_deref(), types.collect())?)
                }
            };
            writer.write(columns, output).and_then(|()| wrote(output, len)).map(|()| true)
        },
    })?;
    writer.map_or(Ok(()), |mut writer: Writer| writer.finish(output))
}
