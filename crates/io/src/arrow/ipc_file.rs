//! Opens an Arrow IPC file, and checks what its decoder takes on trust.

use std::io::BufReader;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_ipc::reader::FileReader;
use arrow_schema::Schema;
use deckle_runtime::contain::contained;
use deckle_runtime::{Result, fail};
use parquet::file::reader::Length;

use super::{Batches, Stated, Table, malformed, stored};
use crate::Decoded;
use crate::source::{Seekable, Source};

pub const MAGIC: &[u8] = b"ARROW1";
/// The bytes that are decoded at a time, where the batches are small.
pub const ROUND_BYTES: usize = 4 << 20;

pub fn check_byte_order(schema: Option<arrow_ipc::Schema<'_>>) -> Result<()> {
    if schema.is_some_and(|it| !it.endianness().equals_to_target_endianness()) {
        fail!(Parse, "the Arrow data is big-endian, which cannot be read; save it again with pyarrow");
    }
    Ok(())
}

pub fn columns_of(schema: &Schema) -> Vec<(String, Result<Stated>)> {
    schema.fields().iter().map(|field| (field.name().clone(), Ok(Stated(Arc::clone(field))))).collect()
}

/// The columns of a batch at some positions.
pub fn picked(batch: &RecordBatch, positions: impl Iterator<Item = usize>) -> Result<Decoded> {
    let columns =
        positions.map(|at| stored::column_of(Arc::clone(batch.column(at)), false)).collect::<Result<_>>()?;
    Ok(Decoded { len: batch.num_rows(), columns, ..Decoded::default() })
}

/// Refuses a file whose footer points past its end.
fn check(bytes: &Seekable) -> Result<()> {
    let (size, footer) = (bytes.len(), bytes.footer(MAGIC)?);
    let footer = arrow_ipc::root_as_footer(&footer).map_err(|_| malformed("the footer is malformed"))?;
    for block in footer.recordBatches().into_iter().chain(footer.dictionaries()).flatten() {
        let (start, length) =
            (block.offset(), block.bodyLength().saturating_add(block.metaDataLength().into()));
        if (start as u64).saturating_add(length as u64) > size {
            fail!(Parse, "byte {start}: a batch claims {length} bytes, but the file has {size}");
        }
    }
    check_byte_order(footer.schema())
}

pub struct IpcFile(Vec<(String, Result<Stated>)>);

pub fn open(bytes: Seekable) -> Result<IpcFile> {
    contained(move || {
        check(&bytes)?;
        Ok(IpcFile(columns_of(
            &FileReader::try_new(BufReader::new(bytes.cursor(0)), None).map_err(malformed)?.schema(),
        )))
    })
}

impl Table for IpcFile {
    fn columns(&self) -> &[(String, Result<Stated>)] {
        &self.0
    }

    fn start(&self, source: &Source, positions: Vec<usize>) -> Result<(Batches, Option<Seekable>)> {
        let (bytes, mut sorted) = (source.seekable()?, positions.clone());
        sorted.sort_unstable();
        let order: Arc<[usize]> = positions.iter().map(|at| sorted.partition_point(|it| it < at)).collect();
        let (cursor, projection) =
            (BufReader::new(bytes.cursor(0)), (sorted.len() < self.0.len()).then_some(sorted));
        let mut decoder =
            Some(contained(move || FileReader::try_new(cursor, projection).map_err(malformed))?);
        let next = move || {
            let (Some(mut own), order) = (decoder.take(), Arc::clone(&order)) else {
                fail!(Parse, "the data is malformed")
            };
            let (batches, own) = contained(move || {
                let (mut batches, mut size) = (Vec::new(), 0);
                while size < ROUND_BYTES
                    && let Some(batch) = own.next().transpose().map_err(malformed)?
                {
                    let batch = picked(&batch, order.iter().copied())?;
                    size += batch.len
                        + batch
                            .columns
                            .iter()
                            .map(|it| if batch.len == 0 { 0 } else { it.weight() })
                            .sum::<usize>();
                    batches.push(batch);
                }
                Ok((batches, own))
            })?;
            decoder = Some(own);
            Ok(batches)
        };
        Ok((Box::new(next), Some(bytes)))
    }
}
