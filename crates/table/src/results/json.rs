//! Writes JSON and NDJSON.

use std::sync::OnceLock;

use deckle_array::{Array, Layout};
use deckle_io::Format;
use deckle_io::json::Writer;
use deckle_io::output::Output;
use deckle_runtime::Result;

use super::spelling::{BYTE_ORDER_MARK, encoded, values, with_time};
use super::typing::{Target, typed};
use super::{WriteOptions, Wrote};
use crate::batch::{Batch, Live};
use crate::flow::{Sink, Turn};
use crate::plan::{Plan, with};

pub fn write(plan: Plan, options: &WriteOptions, output: &mut Output, wrote: Wrote<'_>) -> Result<()> {
    let (fields, is_utf16, is_list) =
        (plan.schema.fields().to_vec(), options.is_utf16, options.format == Format::Json);
    let names: std::sync::Arc<[String]> = fields.iter().map(|it| it.name.clone()).collect();
    // In a list each record has a line of its own.
    let (times, gap) = (OnceLock::new(), OnceLock::new());
    let prepare = |batch: Batch, turn: &Turn| {
        if batch.len == 0 {
            return Ok((Vec::new(), 0));
        }
        let columns = fields.iter().map(|field| values(&batch, field)).collect::<Result<Vec<_>>>()?;
        let mut arrays: Vec<_> = columns.iter().map(|it| it.get().clone()).collect();
        let items = if options.is_items {
            arrays.remove(0)
        } else {
            Array::records(batch.len, names.clone(), arrays)
        };
        let is_records = matches!(items.layout, Layout::Fields(_));
        let gap = *turn.settle(&gap, || Ok(if is_records { "\n" } else { "" }))?;
        let times = turn.settle(&times, || Ok(vec![OnceLock::new(); items.fields().len().max(1)]))?;
        let part = |(at, array)| {
            Ok(Writer::new(array, with_time(array, times.get(at).unwrap_or(&OnceLock::from(false)), turn)?))
        };
        let writer = match is_records {
            true => Writer::of_fields(
                &items,
                items.fields().iter().enumerate().map(part).collect::<Result<Vec<_>>>()?.into_iter(),
            ),
            false => part((0, &items))?,
        };
        let mut bytes = Vec::with_capacity(2 * items.weight());
        for row in 0..batch.len {
            if is_list {
                bytes.push(b',');
                bytes.extend_from_slice(gap.as_bytes());
            }
            writer.push(row, &mut bytes);
            bytes.extend((!is_list).then_some(b'\n'));
        }
        Ok((encoded(bytes, is_utf16), batch.len))
    };

    let (flow, mut is_started) = (typed(plan, Target::Json, with(&Live::new(), &fields))?, false);
    output.write(&encoded(if is_utf16 { BYTE_ORDER_MARK.into() } else { Vec::new() }, is_utf16))?;
    let mut take = |(mut bytes, len): (Vec<u8>, usize)| {
        if is_list && len > 0 && !std::mem::replace(&mut is_started, true) {
            bytes[0] = b'[';
        }
        output.write(&bytes).and_then(|()| wrote(output, len)).map(|()| true)
    };
    flow.drain(Sink { step: None, prepare: &prepare, take: &mut take })?;
    let end = gap.get().map_or("[]\n".into(), |gap| format!("{gap}]\n"));
    if is_list { output.write(&encoded(end.into(), is_utf16)) } else { Ok(()) }
}
