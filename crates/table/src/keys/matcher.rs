//! Looks the keys of a streamed table up among those of a held one.
//!
//! Where the held column is all numbers, cells match by value, and otherwise by their text. So nothing depends on
//! what the stream holds further on.

use std::sync::{Arc, Mutex};

use deckle_array::{Arena, Buckets, DType, Data, Family, Owned, show_text};
use deckle_io::Column;
use deckle_io::arrow::Measure;
use deckle_io::cells::{Oddity, Precision, Type, out_of_turn};
use deckle_keys::interner::{Encoded, Interner};
use deckle_runtime::{Result, error, fail, lock, parallel};

use super::numbering::combinations;
use crate::batch::Batch;
use crate::flow::Turn;
use crate::schema::{Field, Schema};

/// The key columns of two tables, from pairs of names. In a command those come as lists such as `id,city=town`.
pub fn pairs(
    first: &mut Schema,
    second: &mut Schema,
    on: &[(String, Option<String>)],
) -> Result<Vec<(Field, Field)>> {
    let mut fields = Vec::new();
    for (text, other) in on {
        for pair in first.split(text, ',') {
            let (own, other) = match first.split(pair, '=')[..] {
                [own] => (own, other.as_deref().unwrap_or(own)),
                [own, other] => (own, other),
                _ => {
                    return Err(error!(
                        Parse,
                        "a key is one name, or two with '=' between them, but is '{pair}'"
                    )
                    .as_usage());
                }
            };
            fields.push((first.find(own)?, second.find(other)?));
        }
    }
    Ok(fields)
}

/// The held rows by key.
pub struct Index {
    /// The type that each key column is compared in, or `None` for its own.
    types: Vec<Option<Type>>,
    table: Interner,
    /// The key of each held row, or -1 if it matches nothing.
    pub ids: Vec<i32>,
    /// Whether some key has several rows.
    pub has_repeats: bool,
    offsets: Vec<i32>,
    rows: Vec<i32>,
}

impl Index {
    pub fn count(&self) -> usize {
        self.table.count()
    }

    /// The held rows that have a key; none for -1.
    #[inline]
    pub fn rows(&self, id: i32) -> &[i32] {
        Buckets { offsets: &self.offsets, rows: &self.rows }.get(id)
    }
}

struct Key {
    held: Field,
    streamed: Field,
    cells: Owned,
    /// Whether the held cells are text that is all numbers.
    is_numeric: bool,
}

fn is_single(values: &Owned) -> bool {
    values.get().data().is_some_and(|data| data.dtype() == DType::F32)
}

impl Key {
    fn type_beside(&self, other: &Owned) -> Result<Option<Type>> {
        let (fields, values) = ([&self.held, &self.streamed], [self.cells.get(), other.get()]);
        let families = values.map(|it| (it.family(), it.innermost().family()));
        let is_alike = families[0] == families[1] || values.iter().any(|it| it.is_blank());
        if fields.iter().all(|it| it.provenance.is_none()) {
            if !is_alike && !families.iter().any(|it| it.1 == Family::Mixed) {
                let ([right, left], [b, a]) =
                    (fields.map(|it| show_text(&it.name)), values.map(|it| it.show_first()));
                fail!(Type, "the key {left} holds {a}, which cannot be compared with the {b} in {right}");
            }
            return Ok(None);
        }
        let measures = fields.map(Field::fine_measure);
        // A float32 is written with the fewest digits that give it back, which as a float64 is another number.
        let is_spelled =
            |it: &Field| it.provenance.is_some() && it.stated.is_none() && it.declared().is_none();
        let precision = match () {
            () if measures.iter().flatten().any(|it| *it != Measure::Instant) => Precision::Exact,
            () if (is_single(&self.cells) && is_spelled(&self.streamed))
                || (is_single(other) && is_spelled(&self.held)) =>
            {
                Precision::Single
            }
            () => Precision::Double,
        };
        let are_typed = !fields.iter().any(|it| it.is_text());
        let has_values = families.iter().any(|it| matches!(it.0, Family::Number | Family::Date));
        Ok(match () {
            () if fields.iter().any(|it| it.declared() == Some(&Type::Text)) => Some(Type::Text),
            () if measures.iter().any(Option::is_some) || precision == Precision::Single => {
                Some(Type::Canonical(precision))
            }
            () if are_typed && families[0] == families[1] && families[0].0 != Family::Mixed => None,
            () if fields.iter().any(|it| it.declared().is_some()) || has_values || self.is_numeric => {
                Some(Type::Canonical(precision))
            }
            () => Some(Type::Text),
        })
    }
}

fn compared(field: &Field, values: &Owned, ty: Option<&Type>, turn: &Turn) -> Result<Owned> {
    match ty {
        Some(ty @ Type::Canonical(_)) => {
            field.convert(&field.as_declared(&values.clone().into(), turn)?, ty, turn)
        }
        Some(ty) => field.convert(values, ty, turn),
        None => Ok(values.clone()),
    }
}

fn encoded(keys: &[Owned], len: usize) -> Encoded {
    Encoded::new(&keys.iter().map(Owned::get).collect::<Vec<_>>(), len)
}

pub struct Matcher {
    keys: Vec<Key>,
    len: usize,
    nulls_equal: bool,
    /// Batches of JSON may differ in kind, and then need an index each.
    indexes: Mutex<Vec<Arc<Index>>>,
}

/// The keys of a batch, as they were compared and as they were found.
pub struct Matches {
    pub index: Arc<Index>,
    /// The held key of each row, or -1.
    pub ids: Vec<i32>,
}

impl Matcher {
    /// Each key is the held field with its whole column, and the streamed field.
    pub fn new(keys: Vec<(Field, Column, Field)>, len: usize, nulls_equal: bool) -> Result<Self> {
        let key = |(held, column, streamed): (Field, Column, Field)| {
            let (cells, turn) = (column.values()?, Turn::default());
            let is_numeric = held.is_text() && cells.get().is_text() && {
                let ty = held.converting(&turn, |converter, subject| {
                    converter.infer(subject, &converter.survey(cells.get())?, Oddity::Never)
                })?;
                !matches!(ty, Some(Type::Text | Type::Number))
            };
            Ok(Key { held: held.detached(), streamed, cells, is_numeric })
        };
        Ok(Self {
            keys: keys.into_iter().map(key).collect::<Result<_>>()?,
            len,
            nulls_equal,
            indexes: Mutex::default(),
        })
    }

    /// The key of a held row, for a message.
    pub fn show(&self, row: usize) -> String {
        super::show(&self.keys.iter().map(|it| it.cells.clone()).collect::<Vec<_>>(), row)
    }

    pub fn indexes(&self) -> Vec<Arc<Index>> {
        lock(&self.indexes).clone()
    }

    fn build(&self, types: Vec<Option<Type>>, turn: &Turn) -> Result<Index> {
        let keys = self
            .keys
            .iter()
            .zip(&types)
            .map(|(key, ty)| compared(&key.held, &key.cells, ty.as_ref(), turn))
            .collect::<Result<Vec<_>>>()?;
        let (mut table, mut ids) = (Interner::default(), Vec::with_capacity(self.len));
        for rows in parallel::ranges(self.len, parallel::CHUNK * parallel::threads()) {
            let parts = parallel::try_map(parallel::blocks(rows, parallel::CHUNK / 4), |rows| {
                let part = keys
                    .iter()
                    .map(|key| key.derive(|key, heap| key.slice(rows.clone(), heap)))
                    .collect::<Result<Vec<_>>>()?;
                Ok(encoded(&part, rows.len()))
            })?;
            for part in parts {
                ids.extend(table.intern(&part)?);
            }
        }
        for key in
            keys.iter().map(Owned::get).filter(|key| !self.nulls_equal && deckle_keys::is_nullable(key))
        {
            ids.iter_mut().enumerate().filter(|it| key.is_null(it.0)).for_each(|it| *it.1 = -1);
        }
        let arena = Arena::default();
        let Buckets { offsets, rows } = Buckets::new(Data::I32(&ids), table.count(), &arena)?;
        let has_repeats = offsets.windows(2).any(|ends| ends[1] - ends[0] > 1);
        Ok(Index { types, table, ids, has_repeats, offsets: offsets.to_vec(), rows: rows.to_vec() })
    }

    /// The keys of some streamed columns as they are compared, and the index for them.
    fn keys_of(&self, columns: &[Column], turn: &Turn) -> Result<(Vec<Owned>, Arc<Index>)> {
        let values = columns.iter().map(Column::values).collect::<Result<Vec<_>>>()?;
        let types = self
            .keys
            .iter()
            .zip(&values)
            .map(|(key, values)| key.type_beside(values))
            .collect::<Result<Vec<_>>>()?;
        let keys = self
            .keys
            .iter()
            .zip(&values)
            .zip(&types)
            .map(|((key, values), ty)| compared(&key.streamed, values, ty.as_ref(), turn));
        let keys = keys.collect::<Result<Vec<_>>>()?;
        let known = lock(&self.indexes).iter().find(|it| it.types == types).cloned();
        let index = match known {
            Some(index) => index,
            None if turn.is_ahead => return Err(out_of_turn()),
            None => self
                .build(types, turn)
                .map(Arc::new)
                .inspect(|index| lock(&self.indexes).push(Arc::clone(index)))?,
        };
        Ok((keys, index))
    }

    fn columns(&self, batch: &Batch) -> Result<Vec<Column>> {
        self.keys.iter().map(|key| batch.get(key.streamed.slot)).collect()
    }

    /// The streamed keys of a batch, as they are compared and as they stand.
    pub fn streamed_keys(&self, batch: &Batch, turn: &Turn) -> Result<(Vec<Owned>, Vec<Owned>)> {
        let columns = self.columns(batch)?;
        Ok((self.keys_of(&columns, turn)?.0, columns.iter().map(Column::values).collect::<Result<_>>()?))
    }

    /// The held row that each row of a whole table matches, or -1. `None` unless the keys are plain values in memory,
    /// and either `may_repeat` or none of the held ones does.
    pub fn only_partners(&self, table: &Batch, may_repeat: bool) -> Result<Option<Owned>> {
        let streamed = self.columns(table)?.iter().map(Column::values).collect::<Result<Vec<_>>>()?;
        for (key, values) in self.keys.iter().zip(&streamed) {
            let is_flat = |it: &Owned| it.get().data().is_some() || it.get().is_text();
            if key.held.provenance.is_some()
                || !is_flat(values)
                || !is_flat(&key.cells)
                || key.type_beside(values)?.is_some()
            {
                return Ok(None);
            }
        }
        let (held, mut has_repeats) =
            (self.keys.iter().map(|it| it.cells.clone()).collect::<Vec<_>>(), false);
        let nullable: Vec<_> =
            held.iter().map(Owned::get).filter(|it| !self.nulls_equal && it.validity.is_some()).collect();
        let is_void = |row: usize| nullable.iter().any(|key| !key.is_valid(row));
        let partners = Owned::build(|heap| {
            let [leaders, partners] = deckle_keys::leaders(
                &super::composite(self.len, &held),
                &super::composite(table.len, &streamed),
                heap,
            )?;
            let repeats = |mut rows: std::ops::Range<usize>| {
                rows.any(|row| leaders[row] != row as i32 && !is_void(row))
            };
            has_repeats =
                parallel::map(parallel::ranges(self.len, parallel::CHUNK), repeats)?.contains(&true);
            if !nullable.is_empty() {
                parallel::each(partners.chunks_mut(parallel::CHUNK), |rows| {
                    rows.iter_mut()
                        .filter(|row| **row >= 0 && is_void(**row as usize))
                        .for_each(|row| *row = -1);
                })?;
            }
            Ok(deckle_array::Array::numbers(Data::I32(partners)))
        })?;
        Ok(Some(partners).filter(|_| may_repeat || !has_repeats))
    }

    pub fn find(&self, batch: &Batch, turn: &Turn) -> Result<Matches> {
        let columns = self.columns(batch)?;
        let Some((first, rows)) = combinations(&columns, batch.len) else {
            let (keys, index) = self.keys_of(&columns, turn)?;
            return Ok(Matches { ids: index.table.find(&encoded(&keys, batch.len)), index });
        };
        let distinct = columns.iter().map(|column| column.take(&first)).collect::<Result<Vec<_>>>()?;
        let (keys, index) = self
            .keys_of(&distinct, turn)
            .map_err(|error| error.with(|it| it.row = it.row.map(|at| first[at] as usize)))?;
        let found = index.table.find(&encoded(&keys, first.len()));
        Ok(Matches { ids: rows.into_iter().map(|at| found[at as usize]).collect(), index })
    }
}
