//! Walks the Thrift of a Parquet footer ahead of the decoder, which recurses as deep as the schema goes
//! and allocates for whatever a list claims.

use std::collections::BTreeSet;

use deckle_runtime::{Result, fail};

/// The 64 levels that are read, at two groups for each list, and the root.
const MAX_GROUPS: usize = 2 * 64 + 1;
/// Far more than the format's own structures nest.
const MAX_THRIFT_DEPTH: usize = 32;
const SCHEMA_FIELD: i64 = 2;
const CHILDREN_FIELD: i64 = 5;
const ROW_GROUPS_FIELD: i64 = 4;
const COLUMNS_FIELD: i64 = 1;
const CRYPTO_FIELD: i64 = 8;
const LIST: u8 = 9;
const STRUCT: u8 = 12;

/// What is left of some bytes in Thrift's compact protocol. Each method gives `None` where they are malformed.
struct Thrift<'a>(&'a [u8]);

impl Thrift<'_> {
    fn take(&mut self, len: u64) -> Option<&[u8]> {
        self.0.split_off(..usize::try_from(len).ok()?)
    }

    fn unsigned(&mut self) -> Option<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.take(1)?[0];
            value |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }

    fn signed(&mut self) -> Option<i64> {
        self.unsigned().map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }

    /// The length of a list, and the type of its items.
    fn list(&mut self) -> Option<(u64, u8)> {
        let head = self.take(1)?[0];
        Some((if head >> 4 == 15 { self.unsigned()? } else { (head >> 4).into() }, head & 15))
    }

    /// Has `visit` consume each field of a struct, given its number and type.
    fn fields(&mut self, mut visit: impl FnMut(&mut Self, i64, u8) -> Option<()>) -> Option<()> {
        let mut id = 0i64;
        loop {
            let head = self.take(1)?[0];
            if head & 15 == 0 {
                return Some(());
            }
            id = if head >> 4 == 0 { self.signed()? } else { id.checked_add((head >> 4).into())? };
            visit(self, id, head & 15)?;
        }
    }

    fn skip(&mut self, kind: u8, depth: usize) -> Option<()> {
        match kind {
            _ if depth > MAX_THRIFT_DEPTH => None,
            // A boolean field has its value in its type.
            1 | 2 => Some(()),
            3 => self.take(1).map(drop),
            4..=6 => self.unsigned().map(drop),
            7 => self.take(8).map(drop),
            8 => self.unsigned().and_then(|len| self.take(len)).map(drop),
            LIST | 10 => match self.list()? {
                (len, 1 | 2) => self.take(len).map(drop),
                (len, kind) => (0..len).try_for_each(|_| self.skip(kind, depth + 1)),
            },
            STRUCT => self.fields(|thrift, _, kind| thrift.skip(kind, depth + 1)),
            13 => self.take(16).map(drop),
            _ => None,
        }
    }

    /// Has `visit` consume each struct of a list, given its position.
    fn structs(&mut self, mut visit: impl FnMut(&mut Self, usize) -> Option<()>) -> Option<()> {
        match self.list()? {
            (0, _) => Some(()),
            (len, STRUCT) => (0..len as usize).try_for_each(|at| visit(self, at)),
            _ => None,
        }
    }

    /// Consumes a row group, and notes the leaves that it says are encrypted.
    fn row_group(&mut self, encrypted: &mut BTreeSet<usize>) -> Option<()> {
        self.fields(|thrift, id, kind| match (id, kind) {
            (COLUMNS_FIELD, LIST) => thrift.structs(|thrift, leaf| {
                thrift.fields(|thrift, id, kind| {
                    if (id, kind) == (CRYPTO_FIELD, STRUCT) {
                        encrypted.insert(leaf);
                    }
                    thrift.skip(kind, 0)
                })
            }),
            _ => thrift.skip(kind, 0),
        })
    }

    /// The most groups that lie inside one another in a schema, which lists its tree depth first.
    fn schema_depth(&mut self) -> Option<usize> {
        let (len, STRUCT) = self.list()? else { return None };
        let (mut awaited, mut deepest) = (Vec::<u64>::new(), 0);
        for later in (0..len).rev() {
            let mut children = 0;
            self.fields(|thrift, id, kind| match id {
                CHILDREN_FIELD => u64::try_from(thrift.signed()?).ok().map(|count| children = count),
                _ => thrift.skip(kind, 0),
            })?;
            if let Some(count) = awaited.last_mut() {
                *count -= 1;
            }
            match children {
                0 => while awaited.pop_if(|count| *count == 0).is_some() {},
                _ if children > later => return None,
                _ => awaited.push(children),
            }
            deepest = deepest.max(awaited.len());
        }
        Some(deepest)
    }
}

/// Refuses a footer that claims more than it holds, or whose schema is too deep. Gives the leaves that are
/// encrypted, which the decoder would take for damaged ones.
pub fn check(footer: &[u8]) -> Result<BTreeSet<usize>> {
    let mut encrypted = BTreeSet::new();
    let mut deepest = 0;
    let walked = Thrift(footer).fields(|thrift, id, kind| match id {
        SCHEMA_FIELD => thrift.schema_depth().map(|depth| deepest = deepest.max(depth)),
        ROW_GROUPS_FIELD if kind == LIST => thrift.structs(|thrift, _| thrift.row_group(&mut encrypted)),
        _ => thrift.skip(kind, 0),
    });
    if walked.is_none() {
        fail!(Parse, "the footer is malformed");
    }
    if deepest > MAX_GROUPS {
        fail!(Limit, "the schema is nested more than 64 levels deep");
    }
    Ok(encrypted)
}
