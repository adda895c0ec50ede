//! The last rows of an outer join, which put right keys in left columns.

use std::sync::OnceLock;

use deckle_array::{Family, Owned};
use deckle_io::Column;
use deckle_io::cells::{Subject, Type};
use deckle_runtime::Result;

use crate::batch::{Batch, Live};
use crate::flow::Turn;
use crate::held::Held;
use crate::schema::{Field, Schema, unless_misfit};

/// Each left key, and the right one.
pub struct Outer {
    keys: Vec<(Field, Field)>,
    is_typed: bool,
}

struct Key {
    left: Field,
    right: Field,
    cells: Column,
}

/// How the two sides of a key become one column.
struct Fit {
    /// The type that the left side is given, unless it stays as it is.
    left: Option<Type>,
    right: Column,
}

pub struct Tail {
    keys: Vec<Key>,
    is_typed: bool,
    /// No rows of the left columns, and how each key fits.
    settled: OnceLock<(Batch, Vec<Fit>)>,
}

fn are_alike(left: &Field, right: &Field) -> bool {
    matches!((&left.stated, &right.stated), (Some(left), Some(right)) if left.is_like(right))
}

impl Outer {
    /// Makes room for nulls in the left columns, and for the right keys.
    pub fn plan(schema: &mut Schema, keys: &[(Field, Field)]) -> Self {
        let widened = |field: &Field| match keys.iter().find(|key| key.0.slot == field.slot) {
            Some((left, right)) if !are_alike(left, right) => Field { stated: None, ..field.clone() },
            _ => field.nullable(),
        };
        schema.replace(schema.fields().iter().map(widened).collect());
        schema.lines = None;
        Self { keys: keys.to_vec(), is_typed: schema.context.is_typed }
    }

    pub fn start(self, held: &Held, live: &Live) -> Result<Tail> {
        let (mut keys, turn) = (Vec::<Key>::new(), Turn::default());
        for (left, right) in self.keys.into_iter().filter(|key| live.contains(&key.0.slot)) {
            if keys.iter().any(|it| it.left.slot == left.slot) {
                continue;
            }
            let mut cells = held.column(right.slot)?;
            if let Some(own) = left.provenance.as_ref().filter(|it| it.is_text() && it.is_open()) {
                cells = right.convert(&cells.values()?, &Type::Text, &turn)?.into();
                own.note(&cells, &turn)?;
            }
            keys.push(Key { left, right: right.detached(), cells });
        }
        Ok(Tail { keys, is_typed: self.is_typed, settled: OnceLock::new() })
    }
}

impl Key {
    /// The right keys take the type of the left if they fit it. Otherwise both take one that holds them.
    fn fit(&self, model: &Column, is_typed: bool, turn: &Turn) -> Result<Fit> {
        let Self { left, right, cells } = self;
        if !is_typed || are_alike(left, right) || (left.is_text() && left.declared().is_none()) {
            return Ok(Fit { left: None, right: cells.clone() });
        }
        let (model, given) = (model.values()?, right.as_declared(cells, turn)?);
        let ty = Type::of(model.get());
        let asked = if ty == Type::Date && right.is_text() { &ty } else { &Type::Auto };
        let values = unless_misfit(right.convert(&given, asked, turn))?.unwrap_or(given.clone());
        let is_untyped = ty == Type::FLOAT && model.get().is_blank() && left.stated.is_none();
        if is_untyped || values.get().is_blank() || Type::of(values.get()) == ty {
            return Ok(Fit { left: Some(Type::Any), right: values.into() });
        }
        let wider = match (&ty, Type::of(values.get())) {
            (Type::Real(a), Type::Real(b)) => Some(Type::Real(a.promote(b))),
            _ => None,
        };
        for ty in
            [Some(ty).filter(|_| values.get().family() == model.get().family()), wider].into_iter().flatten()
        {
            let exact = right.converting(turn, |converter, subject| {
                converter.convert(&values, &ty, Subject { inferred: true, ..subject })
            });
            if let Some(fitted) = unless_misfit(exact)? {
                return Ok(Fit { left: Some(ty), right: fitted.into() });
            }
        }
        let is_loose =
            left.provenance.is_none() && right.provenance.is_none() && model.get().family() != Family::Text;
        let ty = if is_loose { Type::Any } else { Type::Text };
        Ok(Fit { right: right.convert(&given, &ty, turn)?.into(), left: Some(ty) })
    }
}

impl Tail {
    /// Gives the left keys of a batch the types that the right ones fit too.
    pub fn conform(&self, batch: &mut Batch, turn: &Turn) -> Result<()> {
        let decide = || {
            let fits = self
                .keys
                .iter()
                .map(|key| key.fit(&batch.get(key.left.slot)?, self.is_typed, turn))
                .collect::<Result<_>>()?;
            Ok((batch.map(0, |column| column.take(&[]))?.detached(), fits))
        };
        for (Key { left, .. }, fit) in self.keys.iter().zip(&turn.settle(&self.settled, decide)?.1) {
            if let Some(ty) = &fit.left {
                let values: Owned = batch.get(left.slot)?.values()?;
                let exact = left.converting(turn, |converter, subject| {
                    converter.convert(&values, ty, Subject { inferred: true, ..subject })
                });
                batch.set(left.slot, exact?.into());
            }
        }
        Ok(())
    }

    /// The left columns for some right rows that have no partner.
    pub fn rows(&self, rows: &[i32], live: &Live) -> Result<Batch> {
        let Some((model, fits)) = self.settled.get() else {
            deckle_runtime::fail!(Internal, "a join saw no batch")
        };
        let nowhere = vec![-1; rows.len()];
        // A source with no rows may have had no columns either.
        let mut batch = Batch::new(
            rows.len(),
            live.iter()
                .map(|&slot| Ok((slot, model.get(slot)?.take(&nowhere)?)))
                .collect::<Result<Vec<_>>>()?,
        );
        for (key, fit) in self.keys.iter().zip(fits) {
            batch.set(key.left.slot, fit.right.take(rows)?);
        }
        Ok(batch)
    }
}
