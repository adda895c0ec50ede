//! Which format a file is in, by its first bytes.

use deckle_runtime::{Result, fail};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Csv,
    Tsv,
    Json,
    Ndjson,
    Parquet,
    Arrow,
    ArrowStream,
    Npy,
    Npz,
    Png,
    Xlsx,
    /// A workbook, an NPZ file or neither, which only its members show.
    Zip,
}

/// How a whole file, of any format, can be compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    Gzip,
    Zstd,
}

const NAMES: [(Format, &str); 11] = [
    (Format::Csv, "csv"),
    (Format::Tsv, "tsv"),
    (Format::Json, "json"),
    (Format::Ndjson, "ndjson"),
    (Format::Parquet, "parquet"),
    (Format::Arrow, "arrow"),
    (Format::ArrowStream, "arrow-stream"),
    (Format::Npy, "npy"),
    (Format::Npz, "npz"),
    (Format::Png, "png"),
    (Format::Xlsx, "xlsx"),
];

const MARKS: [(&[u8], Format); 8] = [
    (b"ARROW1\0", Format::Arrow),
    (b"\xff\xff\xff\xff", Format::Arrow),
    (b"PAR1\x15", Format::Parquet),
    (b"PARE\x15", Format::Parquet),
    (b"\x93NUMPY", Format::Npy),
    (b"\x89PNG", Format::Png),
    (b"PK\x03\x04", Format::Zip),
    (b"PK\x05\x06", Format::Zip),
];

const FOREIGN: [(&[u8], &str); 5] = [
    (b"\xd0\xcf\x11\xe0", "an old or encrypted Excel workbook; save it as plain xlsx or CSV"),
    (b"\xfd7zXZ", "compressed with xz; decompress it, or use gzip or zstd"),
    (b"BZh91AY", "compressed with bzip2; decompress it, or use gzip or zstd"),
    (b"\xff\xd8\xff", "a JPEG image; save it as PNG"),
    (b"%PDF-", "a PDF document, which holds no table that can be read"),
];

impl Format {
    pub fn named(name: &str) -> Option<Self> {
        NAMES.iter().find(|it| it.1 == name).map(|it| it.0)
    }

    pub fn name(self) -> &'static str {
        NAMES.iter().find(|it| it.0 == self).map_or("zip", |it| it.1)
    }

    pub fn is_json(self) -> bool {
        matches!(self, Self::Json | Self::Ndjson)
    }

    pub fn is_delimited(self) -> bool {
        matches!(self, Self::Csv | Self::Tsv)
    }

    /// The binary format that a file's first bytes show.
    pub(crate) fn marked(head: &[u8]) -> Result<Option<Self>> {
        if let Some((_, what)) = FOREIGN.iter().find(|it| head.starts_with(it.0)) {
            fail!(Unsupported, "the file is {what}");
        }
        // An encrypted page of Parquet starts with its length, in four bytes.
        if matches!(head, [b'P', b'A', b'R', b'1' | b'E', _, _, 0, 0, ..]) {
            return Ok(Some(Self::Parquet));
        }
        Ok(MARKS.iter().find(|it| head.starts_with(it.0)).map(|it| it.1))
    }
}

impl Compression {
    /// The compression that a file's first bytes show. Zstandard may start with a skippable frame.
    pub(crate) fn marked(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }
}
