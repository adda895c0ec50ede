//! Columns that the caller holds, or gives a batch at a time.

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use deckle_array::Owned;
use deckle_runtime::{Result, parallel};

use crate::batch::{Batch, Live, Place, Slot, piece_rows};
use crate::flow::{Flow, Task};
use crate::plan::Plan;
use crate::request::{Memory, Table};
use crate::schema::{Context, Field, Schema};

/// A table that stays at hand. Its columns need not flow with their rows, since a row's position finds them again.
#[derive(Clone)]
pub struct Resident {
    pub positions: Slot,
    columns: Vec<(String, Slot)>,
    next: Table,
}

impl Resident {
    pub fn has(&self, slot: Slot) -> bool {
        self.columns.iter().any(|it| it.1 == slot)
    }

    /// The next rows, with those of its columns that are in `live`.
    pub fn read(&self, live: &Live) -> Result<Option<Batch>> {
        let (names, slots): (Vec<_>, Vec<_>) =
            self.columns.iter().filter(|it| live.contains(&it.1)).cloned().unzip();
        let Some(table) = (self.next)(&names)? else { return Ok(None) };
        let column = |(at, slot): (usize, Slot)| {
            Ok((slot, table.derive(|table, _| Ok(table.fields()[at].clone()))?.into()))
        };
        Ok(Some(Batch::new(
            table.get().len,
            slots.into_iter().enumerate().map(column).collect::<Result<Vec<_>>>()?,
        )))
    }
}

pub fn plan(
    Memory { columns, next, is_live, is_whole, file, is_array }: Memory,
    context: &Rc<Context>,
) -> Plan {
    let fields: Vec<_> =
        columns.into_iter().map(|(name, stated)| Field { stated, ..context.field(name) }).collect();
    let source = Resident {
        positions: context.slot(),
        columns: fields.iter().map(|it| (it.name.clone(), it.slot)).collect(),
        next,
    };
    let is_blank = fields.is_empty();
    let mut schema = Schema::new(Rc::clone(context), fields, file.clone());
    (schema.is_blank, schema.is_array) = (is_blank, is_array);
    let (positions, file, residents) =
        (source.positions, file.map(Arc::<str>::from), Vec::from_iter(is_whole.then(|| source.clone())));

    let start = move |live: Live| {
        let (mut passed, mut is_done) = (0, false);
        let stream = move || {
            let Some(mut table) =
                (if std::mem::replace(&mut is_done, is_whole) { None } else { source.read(&live)? })
            else {
                return Ok(Vec::new());
            };
            let (len, first) = (table.len, passed);
            passed += len;
            if live.contains(&positions) {
                table.set(positions, Owned::sequence(first, len)?.into());
            }
            let (size, table) = (piece_rows(len, table.weight()), Arc::new(table));
            let task = |rows: std::ops::Range<usize>| -> Task {
                let (table, rows) = (Arc::clone(&table), rows.start..rows.end.min(len));
                let passed = Arc::new(AtomicU64::new((first + rows.start) as u64));
                let place = Place { file: file.clone(), piece: None, passed };
                Box::new(move |_| {
                    let mut batch = table.slice(rows.clone())?;
                    batch.place = Some(place.clone());
                    Ok(batch)
                })
            };
            Ok(parallel::ranges(len.max(1), size).map(task).collect())
        };
        Ok(Flow::new(Box::new(stream), is_live))
    };
    Plan {
        schema,
        start: Box::new(start),
        is_streaming: true,
        files: None,
        is_entire: true,
        positions: Some(positions),
        residents,
        is_at_hand: is_whole,
    }
}
