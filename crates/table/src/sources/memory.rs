//! Columns that the caller holds, or gives a batch at a time.

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use deckle_array::{Array, Data};
use deckle_runtime::{Result, parallel};

use crate::batch::{Batch, Live, Place, piece_rows};
use crate::flow::{Flow, Task};
use crate::plan::Plan;
use crate::request::Memory;
use crate::schema::{Context, Field, Schema};

pub fn plan(Memory { columns, next, is_live, file, is_array }: Memory, context: &Rc<Context>) -> Plan {
    let fields: Vec<_> =
        columns.into_iter().map(|(name, stated)| Field { stated, ..context.field(name) }).collect();
    let mut schema = Schema::new(Rc::clone(context), fields.clone(), file.clone());
    (schema.is_blank, schema.is_array) = (fields.is_empty(), is_array);
    let (positions, file) = (context.slot(), file.map(Arc::<str>::from));

    let start = move |live: Live| {
        let (names, slots): (Vec<_>, Vec<_>) =
            fields.into_iter().filter(|it| live.contains(&it.slot)).map(|it| (it.name, it.slot)).unzip();
        let (slots, is_numbered, mut passed) = (Arc::<[_]>::from(slots), live.contains(&positions), 0);
        let stream = move || {
            let Some(table) = next(&names)? else { return Ok(Vec::new()) };
            let (len, first) = (table.get().len, passed);
            passed += len;
            let task = |rows: std::ops::Range<usize>| -> Task {
                let (table, slots, rows) = (table.clone(), Arc::clone(&slots), rows.start..rows.end.min(len));
                let start = first + rows.start;
                let place =
                    Place { file: file.clone(), piece: None, passed: Arc::new(AtomicU64::new(start as u64)) };
                Box::new(move |_| {
                    let column = |(at, &slot)| {
                        Ok((
                            slot,
                            table
                                .derive(|table, heap| table.fields()[at as usize].slice(rows.clone(), heap))?
                                .into(),
                        ))
                    };
                    let mut batch = Batch::new(
                        rows.len(),
                        (0u32..).zip(&*slots).map(column).collect::<Result<Vec<_>>>()?,
                    );
                    if is_numbered {
                        let numbers = table.derive(|_, heap| {
                            Ok(Array::numbers(Data::I32(heap.collect(rows.len(), |at| (start + at) as i32)?)))
                        });
                        batch.set(positions, numbers?.into());
                    }
                    batch.place = Some(place.clone());
                    Ok(batch)
                })
            };
            Ok(parallel::ranges(len.max(1), piece_rows(len, table.get().weight())).map(task).collect())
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
    }
}
