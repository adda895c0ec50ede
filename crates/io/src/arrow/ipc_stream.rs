//! Reads an Arrow IPC stream a message at a time, so that a pipe needs no temporary file.

use std::io::Read;

use arrow_buffer::Buffer;
use arrow_ipc::reader::StreamDecoder;
use arrow_schema::SchemaRef;
use deckle_runtime::contain::contained;
use deckle_runtime::{Error, Result, error, fail};

use super::ipc_file::{ROUND_BYTES, check_byte_order, columns_of, picked};
use super::{Batches, Stated, Table, malformed};
use crate::source::{Input, Seekable, Source, read_error};

/// What comes before the length of a message, except in streams from before Arrow 0.15.
const CONTINUATION: [u8; 4] = [0xFF; 4];

struct Message {
    bytes: Vec<u8>,
    is_schema: bool,
    has_rows: bool,
}

/// The end mark is optional, and the decoder would take a cut inside the length of a message for the end. So
/// the messages are framed here.
struct Messages {
    input: Input,
    at: u64,
}

impl Messages {
    fn cut(&self) -> Error {
        error!(
            Parse,
            "byte {}: the Arrow stream ends inside a message, so it is cut short or of another format",
            self.at
        )
    }

    /// Adds up to `count` bytes, allocating only for those that come, and tells whether all did.
    fn read(&mut self, count: u64, out: &mut Vec<u8>) -> Result<bool> {
        let read = self.input.by_ref().take(count).read_to_end(out).map_err(read_error)? as u64;
        self.at += read;
        Ok(read == count)
    }

    fn read_all(&mut self, count: u64, out: &mut Vec<u8>) -> Result<()> {
        if self.read(count, out)? { Ok(()) } else { Err(self.cut()) }
    }

    /// After an end mark, only another stream may follow.
    fn next(&mut self) -> Result<Option<Message>> {
        let mut ended_at = None;
        loop {
            let (start, mut bytes) = (self.at, Vec::new());
            let is_whole = self.read(4, &mut bytes)?;
            if bytes.is_empty() {
                return Ok(None);
            }
            if let Some(at) = ended_at.filter(|_| bytes != CONTINUATION) {
                fail!(Parse, "byte {at}: the Arrow stream has ended, but the file goes on");
            }
            if !is_whole || (bytes == CONTINUATION && !self.read(4, &mut bytes)?) {
                return Err(self.cut());
            }
            let (lead, length) =
                (bytes.len(), u32::from_le_bytes(bytemuck::pod_read_unaligned(&bytes[bytes.len() - 4..])));
            if length == 0 {
                ended_at = Some(self.at);
                continue;
            }
            self.read_all(length.into(), &mut bytes)?;
            let Ok(message) = arrow_ipc::root_as_message(&bytes[lead..]) else {
                fail!(Parse, "byte {start}: a message of the Arrow stream is malformed")
            };
            check_byte_order(message.header_as_schema())?;
            let is_schema = message.header_as_schema().is_some();
            let has_rows = message.header_as_record_batch().is_some_and(|batch| batch.length() != 0);
            self.read_all(message.bodyLength() as u64, &mut bytes)?;
            return Ok(Some(Message { bytes, is_schema, has_rows }));
        }
    }
}

/// The decoder finishes a message with no body only once it sees more bytes, so each is followed by a marker.
fn decode(
    decoder: &mut StreamDecoder,
    bytes: Vec<u8>,
    is_started: bool,
) -> Result<Option<arrow_array::RecordBatch>> {
    let skipped = if is_started && bytes.starts_with(&CONTINUATION) { CONTINUATION.len() } else { 0 };
    let batch = decoder.decode(&mut Buffer::from_vec(bytes).slice(skipped)).map_err(malformed)?;
    let mut marker = Buffer::from_slice_ref(CONTINUATION);
    let late = decoder.decode(&mut marker).map_err(malformed)?;
    decoder.decode(&mut marker).map_err(malformed)?;
    Ok(batch.or(late))
}

pub struct IpcStream {
    schema: SchemaRef,
    columns: Vec<(String, Result<Stated>)>,
}

pub fn open(source: &Source) -> Result<IpcStream> {
    let first = Messages { input: source.read()?, at: 0 }.next()?;
    let schema = contained(move || {
        let mut decoder = StreamDecoder::new();
        first.map(|message| decode(&mut decoder, message.bytes, false)).transpose()?;
        decoder.schema().ok_or_else(|| malformed("the Arrow stream has no schema"))
    })?;
    Ok(IpcStream { columns: columns_of(&schema), schema })
}

impl Table for IpcStream {
    fn columns(&self) -> &[(String, Result<Stated>)] {
        &self.columns
    }

    fn start(&self, source: &Source, positions: Vec<usize>) -> Result<(Batches, Option<Seekable>)> {
        let mut messages = Messages { input: source.read_last()?, at: 0 };
        let mut state = Some((StreamDecoder::new(), self.schema.clone(), positions));
        let next = move || {
            let (mut round, mut size, mut has_rows) = (Vec::new(), 0, false);
            while (size < ROUND_BYTES || !has_rows)
                && let Some(message) = messages.next()?
            {
                (size, has_rows) = (size + message.bytes.len(), has_rows | message.has_rows);
                round.push(message);
            }
            let Some((mut decoder, schema, positions)) = state.take() else {
                fail!(Parse, "the data is malformed")
            };
            let (batches, own) = contained(move || {
                let mut batches = Vec::new();
                for Message { bytes, is_schema, .. } in round {
                    if is_schema {
                        decoder = StreamDecoder::new();
                    }
                    let batch = decode(&mut decoder, bytes, !is_schema)?;
                    if is_schema && decoder.schema().is_none_or(|it| it.fields() != schema.fields()) {
                        fail!(Parse, "another Arrow stream follows, whose columns differ");
                    }
                    batches.extend(batch.map(|batch| picked(&batch, positions.iter().copied())).transpose()?);
                }
                Ok((batches, (decoder, schema, positions)))
            })?;
            state = Some(own);
            Ok(batches)
        };
        Ok((Box::new(next), None))
    }
}
