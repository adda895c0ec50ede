//! Gives the columns that a query passes on the one type that their cells show.
//!
//! Cells are looked at as they are read. A step that holds its rows has thus seen them all by the time that it gives
//! one. Otherwise a file is read through first, or the first batch decides: for good where the result is batches, and
//! as a guess where the result can be written again.

use std::collections::BTreeMap;

use deckle_io::cells::{Subject, Type};
use deckle_runtime::Result;

use crate::batch::Live;
use crate::flow::Flow;
use crate::plan::Plan;
use crate::schema::Field;

#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    /// A text table, which takes cells as they are.
    Cells,
    /// Columns, whose batches are joined into whatever holds them all.
    Whole,
    Batches,
    Json,
    Binary,
}

impl Target {
    /// Whether the type of a column has to be found for it.
    fn needs_type(self, field: &Field) -> bool {
        field.provenance.as_ref().is_some_and(|own| {
            own.is_open()
                && match self {
                    Self::Cells => false,
                    _ if own.is_text() => true,
                    Self::Whole => false,
                    Self::Batches => true,
                    // JSON takes any value that came from JSON, and Arrow any that has a stated type.
                    Self::Json => own.traits.clash == Type::Text,
                    Self::Binary => field.stated.is_none(),
                }
        })
    }
}

/// Starts a plan, with the columns in `live`.
pub fn typed(plan: Plan, target: Target, live: Live) -> Result<Flow> {
    let mut open: BTreeMap<_, _> = plan
        .schema
        .fields()
        .iter()
        .filter(|it| target.needs_type(it))
        .map(|it| (it.slot, it.clone()))
        .collect();
    open.values().flat_map(|it| &it.provenance).for_each(|it| it.watch());
    let is_scanned = plan.is_streaming && plan.schema.context.is_scanned;
    if let Some(files) = plan.files.as_ref().filter(|_| is_scanned) {
        files.scan_if_needed()?;
    }
    // The writer gives values of JSON the type that holds them all.
    open.retain(|_, field| field.is_text() || target != Target::Binary);
    let is_guess = plan.is_streaming && !is_scanned;
    let is_checked = plan.is_entire
        && open.values().flat_map(|it| &it.provenance).fold(false, |any, it| it.convert_all() | any);
    let flow = (plan.start)(live)?;
    Ok(flow.map(None, move |mut batch, turn| {
        for (field, own) in open.values().filter_map(|it| Some((it, it.provenance.as_ref()?))) {
            let ty = match own.shown_type(turn).map_err(|error| error.in_file(&own.traits.file))? {
                // A column that starts empty may hold anything.
                None if own.is_text() => {
                    if is_guess {
                        Type::Text
                    } else {
                        Type::FLOAT
                    }
                }
                Some(ty) => ty,
                None => continue,
            };
            let values = batch.get(field.slot)?.values()?;
            batch.set(
                field.slot,
                field
                    .converting(turn, |converter, subject| {
                        converter.convert(
                            &values,
                            &ty,
                            Subject { inferred: is_guess || is_checked, ..subject },
                        )
                    })?
                    .into(),
            );
        }
        Ok(batch)
    }))
}
