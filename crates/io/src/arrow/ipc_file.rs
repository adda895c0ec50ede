//! Opens an Arrow IPC file or stream, and checks what its decoder takes on trust.

use std::io::Read;

use arrow_array::RecordBatchReader;
use arrow_ipc::reader::{FileReader, StreamReader};
use deckle_runtime::{Result, fail};
use parquet::file::reader::Length;

use super::reader::{Batches, Column, Opened};
use super::{Stored, malformed};

const MAGIC: &[u8] = b"ARROW1";
/// What comes before the length of a message, except in streams from before Arrow 0.15.
const CONTINUATION: u32 = u32::MAX;
const END_MARK: &[u8] = &[0xFF, 0xFF, 0xFF, 0xFF, 0, 0, 0, 0];

fn check_byte_order(schema: Option<arrow_ipc::Schema<'_>>) -> Result<()> {
    if schema.is_some_and(|it| !it.endianness().equals_to_target_endianness()) {
        fail!(Parse, "the Arrow data is big-endian, which cannot be read; save it again with pyarrow");
    }
    Ok(())
}

/// Refuses a file whose footer points past its end.
fn check_file(stored: &Stored) -> Result<()> {
    let size = stored.len();
    let bytes = stored.footer(MAGIC)?;
    let footer = arrow_ipc::root_as_footer(&bytes).map_err(|_| malformed("the footer is malformed"))?;
    for block in footer.recordBatches().into_iter().chain(footer.dictionaries()).flatten() {
        let (start, length) =
            (block.offset(), block.bodyLength().saturating_add(block.metaDataLength().into()));
        if (start as u64).saturating_add(length as u64) > size {
            fail!(Parse, "byte {start}: a batch claims {length} bytes, but the file has {size}");
        }
    }
    check_byte_order(footer.schema())
}

/// Refuses a stream that stops inside a message. The end mark is optional, so only a walk from message to
/// message can tell, and the decoder would take a cut inside the length of a message for the end.
fn check_stream(stored: &Stored) -> Result<()> {
    let size = stored.len();
    let cut = || {
        malformed(format!(
            "byte {size}: the Arrow stream ends inside a message, so it is cut short or of another format"
        ))
    };
    let word = |at: &mut u64| {
        let mut bytes = [0; 4];
        stored.reader(*at).and_then(|mut it| it.read_exact(&mut bytes)).map_err(|_| cut())?;
        *at += 4;
        Ok(u32::from_le_bytes(bytes))
    };
    let mut at = 0;
    let mut header = Vec::new();
    while at < size {
        let start = at;
        let length = u64::from(match word(&mut at)? {
            CONTINUATION => word(&mut at)?,
            length => length,
        });
        if length == 0 && at < size && !stored.ends_with(END_MARK) {
            fail!(Parse, "byte {at}: the Arrow stream has ended, but the file goes on");
        }
        if length == 0 {
            break;
        }
        if at + length > size {
            return Err(cut());
        }
        header.clear();
        stored.reader(at).and_then(|it| it.take(length).read_to_end(&mut header)).map_err(malformed)?;
        let Ok(message) = arrow_ipc::root_as_message(&header) else {
            fail!(Parse, "byte {start}: a message of the Arrow stream is malformed")
        };
        check_byte_order(message.header_as_schema())?;
        at = (at + length).saturating_add(message.bodyLength() as u64);
    }
    if at > size { Err(cut()) } else { Ok(()) }
}

pub fn open(stored: Stored) -> Result<Opened> {
    let is_file = stored.starts_with(MAGIC);
    if is_file { check_file(&stored) } else { check_stream(&stored) }?;
    let decoder = move |columns: Option<Vec<usize>>| -> Result<Box<dyn RecordBatchReader + Send>> {
        let bytes = stored.reader(0).map_err(malformed)?;
        Ok(if is_file {
            Box::new(FileReader::try_new(bytes, columns).map_err(malformed)?)
        } else {
            Box::new(StreamReader::try_new(bytes, columns).map_err(malformed)?)
        })
    };
    let schema = decoder(None)?.schema();
    let count = schema.fields().len();
    let columns = schema
        .fields()
        .iter()
        .map(|field| Column { name: field.name().clone(), data_type: Ok(field.data_type().clone()) });
    let start = move |wanted: &[usize]| {
        let decoder = decoder((wanted.len() < count).then(|| wanted.to_vec()))?;
        Ok(Batches { decoder, int96: Vec::new() })
    };
    Ok(Opened { columns: columns.collect(), rows: None, start: Box::new(start) })
}
