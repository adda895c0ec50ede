//! Writes an index.

use bytemuck::cast_slice;
use deckle_array::{Array, Bounds, Layout, Logical};
use deckle_runtime::{Result, error, parallel};
use serde_json::{Value, json};

use super::{ALIGNMENT, CHECKSUM, MAGIC, PREAMBLE, VERSION, header_checksum};
use crate::Index;

/// The bytes that are written between two looks at whether the work was stopped.
const STEP: usize = 4 << 20;

/// Adds a node for the array and for each part of it, and their buffers in the same order.
fn describe<'a>(array: &Array<'a>, nodes: &mut Vec<Value>, buffers: &mut Vec<&'a [u8]>) {
    buffers.extend(array.validity);
    let (mut node, parts) = match (&array.layout, &array.logical) {
        (Layout::Numbers(data), logical) => {
            buffers.push(data.bytes());
            let name = match logical {
                Logical::Bool => "bool",
                Logical::Date => "date",
                _ => data.dtype().name(),
            };
            (json!({ "type": name }), &[][..])
        }
        (Layout::Lists { items, .. }, Logical::Complex) => {
            buffers.extend(items.data().map(|data| data.bytes()));
            (json!({ "type": "complex128" }), &[][..])
        }
        (&Layout::Strings { bytes, offsets }, _) => {
            buffers.extend([cast_slice(offsets), bytes]);
            (json!({ "type": "string", "bytes": bytes.len() }), &[][..])
        }
        (Layout::Lists { bounds: Bounds::Fixed(size), items }, _) => {
            (json!({ "type": "rows", "size": size }), std::slice::from_ref(&**items))
        }
        (Layout::Lists { bounds: Bounds::Offsets(offsets), items }, _) => {
            buffers.push(cast_slice(offsets));
            (json!({ "type": "lists" }), std::slice::from_ref(&**items))
        }
        (Layout::Fields(fields), Logical::Record(names)) => {
            (json!({ "type": "records", "names": names[..] }), &fields[..])
        }
        (Layout::Fields(fields), _) => (json!({ "type": "tuples", "size": fields.len() }), &fields[..]),
        (Layout::Mixed { tags, positions, variants }, _) => {
            buffers.extend([tags, cast_slice(positions)]);
            (json!({ "type": "mixed", "size": variants.len() }), &variants[..])
        }
    };
    node["length"] = array.len.into();
    node["nullable"] = array.validity.is_some().into();
    nodes.push(node);
    parts.iter().for_each(|part| describe(part, nodes, buffers));
}

impl Index {
    /// Gives `write` the bytes of the file, in order.
    pub fn save(&self, write: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        // A new checksum must not vouch for the bytes of a damaged file.
        if let Some(file) = &self.file {
            super::open::verify(&file.mapping).map_err(|error| error.in_file(&file.path))?;
        }
        let form: Value =
            serde_json::from_str(&self.origin.form).map_err(|cause| error!(Internal, "{cause}"))?;
        let mut description = json!({
            "seed": self.slots.seed.0.map(|word| format!("{word:016x}")),
            "homes": self.slots.homes,
            "on": self.origin.on,
            "form": form,
            "axis": self.origin.axis,
        });
        let mut buffers = Vec::new();
        let arrays = [
            ("sample", Some(self.sample.get())),
            ("table", Some(self.table.get())),
            ("slots", Some(self.slots.words.get())),
            ("repeats", self.repeats()?),
        ];
        for (name, array) in arrays {
            let mut nodes = Vec::new();
            array.inspect(|array| describe(array, &mut nodes, &mut buffers));
            description[name] = nodes.into();
        }
        let description = description.to_string().into_bytes();
        let described =
            u32::try_from(description.len()).map_err(|_| error!(Limit, "the table has too many fields"))?;
        let end = |start: usize, buffer: &&[u8]| start.next_multiple_of(ALIGNMENT) + buffer.len();
        let size = (buffers.iter().fold(PREAMBLE + description.len(), end) + CHECKSUM) as u64;
        let mut header =
            [&MAGIC[..], &VERSION.to_le_bytes(), &described.to_le_bytes(), &size.to_le_bytes()].concat();
        header.extend(header_checksum(&header, &description).to_le_bytes());
        header.extend(description);

        let (mut checksum, mut written, stop) = (crc32fast::Hasher::new(), 0usize, parallel::watched());
        for buffer in std::iter::once(&header[..]).chain(buffers) {
            let padding = &[0; ALIGNMENT][..written.next_multiple_of(ALIGNMENT) - written];
            for bytes in padding.chunks(STEP).chain(buffer.chunks(STEP)) {
                parallel::check(&stop)?;
                checksum.update(bytes);
                write(bytes)?;
                written += bytes.len();
            }
        }
        write(&checksum.finalize().to_le_bytes())
    }
}
