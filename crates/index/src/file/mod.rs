//! An index as a file. `docs/index-format.md` describes version 1, which every later release must open.

mod mapping;
mod open;
mod save;

use deckle_array::DType;

pub use open::Source;

const MAGIC: &[u8; 8] = b"\x89DKLIDX\n";
const VERSION: u32 = 1;
/// The magic, the version, the lengths of the description and of the file, and a checksum.
const PREAMBLE: usize = 28;
const CHECKSUM: usize = 4;
/// Each buffer starts at a multiple of this.
const ALIGNMENT: usize = 64;

const DTYPES: [DType; 10] = {
    use DType::*;
    [I8, U8, I16, U16, I32, U32, I64, U64, F32, F64]
};

const _: () =
    assert!(cfg!(target_endian = "little"), "buffers are mapped as they are, and are little-endian");

/// The checksum of the header: the preamble up to that checksum, and the description.
fn header_checksum(preamble: &[u8], description: &[u8]) -> u32 {
    let mut checksum = crc32fast::Hasher::new();
    checksum.update(&preamble[..PREAMBLE - CHECKSUM]);
    checksum.update(description);
    checksum.finalize()
}
