//! Columns that are fields of structs, such as `Jet.pt`.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use deckle_array::show_text;
use deckle_io::arrow::Stated;
use deckle_io::{Column, names};
use deckle_runtime::{Error, Result, error, lock};

use crate::batch::{Batch, Slot};
use crate::flow::{Operator, Parts, Turn};
use crate::provenance::{Provenance, Traits};
use crate::schema::Field;

/// Makes a column from a field of another.
pub struct Path {
    pub root: Field,
    pub slot: Slot,
    name: String,
    parts: Vec<String>,
    /// A record of JSON may lack any field, so one is unknown only if no record has it.
    is_found: AtomicBool,
    refusal: Arc<Mutex<Option<Error>>>,
}

impl Path {
    /// `result` has the slot of the column, and `rest` is what follows the root's name and a dot.
    pub fn new(root: Field, rest: &str, result: Field) -> Result<(Self, Field)> {
        let (name, parts) = (format!("{}.{rest}", root.name), rest.split('.').map(Into::into).collect());
        let traits = root.provenance.as_ref().map(|it| Traits {
            name: name.clone(),
            declared: None,
            is_uniform: true,
            ..it.traits.clone()
        });
        let mut field = Field {
            name: name.clone(),
            provenance: traits.map(Provenance::new),
            is_detached: root.is_detached,
            ..result
        };
        let path = Self {
            root,
            slot: field.slot,
            name,
            parts,
            is_found: AtomicBool::new(false),
            refusal: Arc::default(),
        };
        if let Some(stated) = &path.root.stated {
            let (column, refusal) = path.follow(stated.empty()?)?;
            field.stated = refusal.map_or(Ok(Stated::of_column(&column)), Err)?;
        } else if path.root.is_text() {
            return Err(path.unknown(0, &[]));
        }
        Ok((path, field))
    }

    fn unknown(&self, depth: usize, known: &[String]) -> Error {
        let owner =
            show_text([std::slice::from_ref(&self.root.name), &self.parts[..depth]].concat().join("."));
        let found = if known.is_empty() {
            "holds no structs".into()
        } else {
            format!("has {}", names::listed(known.iter().map(|it| &**it)))
        };
        error!(Key, "there is no column {}; {owner} {found}", show_text(&self.name))
            .with(|it| it.column = Some(self.name.clone()))
    }

    fn follow(&self, mut column: Column) -> Result<(Column, Option<Error>)> {
        for (depth, part) in self.parts.iter().enumerate() {
            let missing;
            (column, missing) = column.field(part, self.root.provenance.is_some())?;
            if let Some(known) = missing {
                return Ok((column, Some(self.unknown(depth, &known))));
            }
        }
        Ok((column, None))
    }
}

impl Operator for Path {
    fn run(&self, mut batch: Batch, turn: &Turn) -> Result<Parts<'_>> {
        let root = batch.get(self.root.slot)?;
        let is_blank = root.presence()?.get().innermost().is_blank();
        let (column, refusal) = self.follow(root)?;
        self.is_found.fetch_or(refusal.is_none(), Relaxed);
        if let Some(refusal) = refusal.filter(|_| !is_blank) {
            let first = Arc::clone(&self.refusal);
            turn.in_order(move || {
                lock(&first).get_or_insert(refusal);
                Ok(())
            })?;
        }
        batch.set(self.slot, column);
        Ok(Box::new(std::iter::once(Ok(batch))))
    }

    fn tail(&self) -> Result<Parts<'_>> {
        lock(&self.refusal)
            .clone()
            .filter(|_| !self.is_found.load(Relaxed))
            .map_or(Ok(Box::new(std::iter::empty())), Err)
    }
}
