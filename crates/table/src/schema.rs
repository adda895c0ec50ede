//! The columns that a step is given, and how names find them.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use deckle_array::Owned;
use deckle_io::arrow::{Measure, Stated};
use deckle_io::cells::{Converter, Subject, Type};
use deckle_io::{Column, names};
use deckle_runtime::{Code, Error, Result};

use crate::batch::Slot;
use crate::flow::Turn;
use crate::paths::Path;
use crate::provenance::Provenance;
use crate::request::Session;
use crate::sources::FileTable;

/// What all the parts of one query share.
pub struct Context {
    pub session: Session,
    /// Whether the result has types, and not the cells of a text table.
    pub is_typed: bool,
    /// Whether the result is written before its source has ended, with types that must fit all of it.
    pub is_scanned: bool,
    /// The columns whose types are guessed in place of a scan, if they may be.
    pub guessed: RefCell<Option<Vec<Arc<Provenance>>>>,
    slots: Cell<Slot>,
}

impl Context {
    pub fn new(session: Session, is_typed: bool, is_scanned: bool) -> Rc<Self> {
        Rc::new(Self { session, is_typed, is_scanned, guessed: RefCell::default(), slots: Cell::new(0) })
    }

    pub fn slot(&self) -> Slot {
        self.slots.replace(self.slots.get() + 1)
    }

    /// A column that comes from no file.
    pub fn field(&self, name: impl Into<String>) -> Field {
        Field { name: name.into(), slot: self.slot(), provenance: None, stated: None, is_detached: false }
    }
}

#[derive(Clone)]
pub struct Field {
    pub name: String,
    pub slot: Slot,
    /// `None` for a column that was computed or is in memory, whose values are just what they are.
    pub provenance: Option<Arc<Provenance>>,
    /// The type that it is written with.
    pub stated: Option<Stated>,
    /// Whether its cells have left their lines, as after a sort or on the right of a join.
    pub is_detached: bool,
}

impl Field {
    pub fn is_text(&self) -> bool {
        self.provenance.as_ref().is_some_and(|it| it.is_text())
    }

    pub fn declared(&self) -> Option<&Type> {
        self.provenance.as_ref()?.traits.declared.as_ref()
    }

    /// What it measures, if some of its values may be too fine for their dtype, and so be text.
    pub fn fine_measure(&self) -> Option<Measure> {
        self.stated.as_ref().filter(|it| self.provenance.is_some() && !it.is_uniform())?.measure()
    }

    /// Runs something with the converter of its file.
    pub fn converting<T>(
        &self,
        turn: &Turn,
        work: impl FnOnce(&Converter, Subject<'_>) -> Result<T>,
    ) -> Result<T> {
        let Some(own) = &self.provenance else {
            return work(&Converter::plain(false), Subject { name: &self.name, ..Subject::default() });
        };
        work(&own.traits.converter, own.subject(turn)).map_err(|error| match error.code {
            Code::Parse if self.is_detached => error.with(|it| it.row = None).in_file(&own.traits.file),
            _ => error,
        })
    }

    pub fn convert(&self, values: &Owned, ty: &Type, turn: &Turn) -> Result<Owned> {
        self.converting(turn, |converter, subject| converter.convert(values, ty, subject))
    }

    /// Its values in the type that the user gave them, if any.
    pub fn as_declared(&self, column: &Column, turn: &Turn) -> Result<Owned> {
        let values = column.values()?;
        self.declared().map_or(Ok(values.clone()), |ty| self.convert(&values, ty, turn))
    }

    /// Names the column, and its file, in an error about its values as a whole.
    pub fn about(&self, error: Error) -> Error {
        let error = error.prefixed(&format!("column {}: ", deckle_array::show_text(&self.name)));
        self.provenance.iter().fold(error, |error, own| error.in_file(&own.traits.file))
    }

    fn readable(self) -> Result<Self> {
        self.stated
            .iter()
            .try_for_each(Stated::check_readable)
            .map_err(|error| self.about(error))
            .map(|()| self)
    }

    pub fn detached(&self) -> Self {
        Self { is_detached: true, ..self.clone() }
    }

    pub fn nullable(&self) -> Self {
        Self { stated: self.stated.as_ref().map(Stated::nullable), ..self.clone() }
    }

    /// The same column, whose type is to be found from the rows that a step keeps.
    pub fn resurveyed(&self) -> Self {
        let provenance = self.provenance.as_ref().map(|it| Provenance::new(it.traits.clone()));
        Self { provenance, ..self.clone() }
    }
}

/// A value, or `None` where some cell does not fit its type.
pub fn unless_misfit<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.code == Code::Parse => Ok(None),
        other => other.map(Some),
    }
}

/// The lines of a text table, which can be written as they are if its columns are.
#[derive(Clone)]
pub struct Lines {
    pub slot: Slot,
    pub delimiter: u8,
    pub columns: Vec<Slot>,
}

pub struct Schema {
    pub context: Rc<Context>,
    fields: Vec<Field>,
    positions: HashMap<String, usize>,
    /// What messages call the source, if it is a file. Names then match in any letter case.
    pub file: Option<String>,
    /// The files, for as long as all their columns are passed on. They may have more than have shown so far.
    pub files: Option<Rc<FileTable>>,
    /// Whether the source has no rows and names no columns, and so stands for a table with any.
    pub is_blank: bool,
    /// Whether the source is an array, whose columns have no names of their own.
    pub is_array: bool,
    /// Whether a step has chosen the columns, so that they are no longer those of the file.
    is_closed: bool,
    pub lines: Option<Lines>,
    /// The fields of structs that have been named, and are yet to be made columns.
    pub paths: Vec<Path>,
}

impl Schema {
    pub fn new(context: Rc<Context>, fields: Vec<Field>, file: Option<String>) -> Self {
        let (positions, files, lines) = Default::default();
        let mut schema = Self {
            context,
            fields: Vec::new(),
            positions,
            file,
            files,
            is_blank: false,
            is_array: false,
            is_closed: false,
            paths: Vec::new(),
            lines,
        };
        schema.replace(fields);
        schema
    }

    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    pub fn replace(&mut self, fields: Vec<Field>) {
        self.positions = fields.iter().enumerate().map(|(at, field)| (field.name.clone(), at)).collect();
        self.fields = fields;
    }

    /// Replaces the columns with ones that are all there will be.
    pub fn close(&mut self, fields: Vec<Field>) {
        self.replace(fields);
        (self.files, self.is_blank, self.is_array, self.is_closed) = (None, false, false, true);
    }

    /// Replaces the column of the same name, or adds one at the end.
    pub fn put(&mut self, field: Field) {
        match *self.positions.entry(field.name.clone()).or_insert(self.fields.len()) {
            at if at < self.fields.len() => self.fields[at] = field,
            _ => self.fields.push(field),
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.positions.contains_key(name)
    }

    /// The name of the column that a name means, or that name if it means none.
    pub fn spelling(&self, name: String) -> String {
        self.get(&name).ok().flatten().map_or(name, |it| it.name.clone())
    }

    /// The columns to order by, each with whether it descends. A minus says so, unless a column has that very name.
    pub fn directed(&mut self, names: &[String]) -> Result<Vec<(Field, bool)>> {
        let names: Vec<_> = names.iter().flat_map(|text| self.split(text, ',')).collect();
        let named = |name: &str| match name.strip_prefix('-') {
            Some(rest) if self.get(name)?.is_none() => Ok((self.find(rest)?, true)),
            _ => Ok((self.find(name)?, false)),
        };
        names.into_iter().map(named).collect()
    }

    /// A name that no column has: `name`, or else `name` with a suffix.
    pub fn fresh(&self, name: &str, suffix: &str) -> String {
        names::fresh(name, suffix, |name| self.has(name))
    }

    fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.fields.iter().map(|field| &*field.name)
    }

    fn about_file(&self, error: Error) -> Error {
        self.file.iter().filter(|_| !self.is_closed).fold(error, |error, file| error.in_file(file))
    }

    /// The column that a name means, among those that have shown so far.
    pub fn get(&self, name: &str) -> Result<Option<&Field>> {
        let at = match self.positions.get(name) {
            None if self.file.is_some() => {
                names::find_loosely(self.names().enumerate(), name).map_err(|it| self.about_file(it))?
            }
            exact => exact.copied(),
        };
        Ok(at.map(|at| &self.fields[at]))
    }

    /// Reads JSON through for the keys that its first records lack.
    pub fn complete(&mut self) -> Result<()> {
        for field in
            self.files.as_ref().map(|files| files.find_later_fields()).transpose()?.into_iter().flatten()
        {
            if !self.has(&field.name) {
                self.put(field);
            }
        }
        Ok(())
    }

    /// The column that a name means, whose values are needed.
    pub fn find(&mut self, name: &str) -> Result<Field> {
        self.find_unread(name).and_then(Field::readable)
    }

    /// As [`Self::find`], for a column that is only passed on or dropped.
    pub fn find_unread(&mut self, name: &str) -> Result<Field> {
        self.resolve(name, true)
    }

    /// As [`Self::find`], for a name in an expression, which reaches into no struct if it is in backticks.
    pub fn find_mention(&mut self, name: &str, is_path: bool) -> Result<Field> {
        self.resolve(name, is_path).and_then(Field::readable)
    }

    /// The column that a name starts with, and what follows its dot.
    fn root<'n>(&self, name: &'n str) -> Option<(Field, &'n str)> {
        name.rmatch_indices('.')
            .find_map(|(at, _)| Some((self.get(&name[..at]).ok()??.clone(), &name[at + 1..])))
    }

    pub fn resolve(&mut self, name: &str, may_reach: bool) -> Result<Field> {
        let root = |schema: &Self| schema.root(name).filter(|_| may_reach);
        if self.get(name)?.is_none() && root(self).is_none() {
            self.complete()?;
        }
        if let Some(field) = self.get(name)? {
            return Ok(field.clone());
        }
        if let Some((root, rest)) = root(self) {
            let (path, field) =
                Path::new(root, rest, self.context.field("")).map_err(|error| self.about_file(error))?;
            self.paths.push(path);
            return Ok(field);
        }
        if self.is_blank {
            let field = self.context.field(name);
            self.put(field.clone());
            return Ok(field);
        }
        let advice = self.files.as_ref().and_then(|files| files.advice());
        let advice = advice.or(self.is_array.then(|| "the file holds an array".into()));
        Err(self.about_file(names::missing(self.names(), name, advice)))
    }

    /// The parts of a command's argument. One that is the very name of a column is not split.
    pub fn split<'n>(&self, text: &'n str, mark: char) -> Vec<&'n str> {
        let is_whole = !self.context.session.is_command
            || self.has(text)
            || text.strip_prefix('-').is_some_and(|it| self.has(it));
        if is_whole { vec![text] } else { text.split(mark).collect() }
    }

    /// The columns of a list, each once.
    pub fn list(&mut self, names: &[String]) -> Result<Vec<Field>> {
        let names: Vec<_> = names.iter().flat_map(|text| self.split(text, ',')).collect();
        let (fields, mut seen) =
            (names.into_iter().map(|name| self.find(name)).collect::<Result<Vec<_>>>()?, HashSet::new());
        Ok(fields.into_iter().filter(|field| seen.insert(field.name.clone())).collect())
    }

    /// As [`Self::list`], with all the columns for none.
    pub fn list_or_all(&mut self, names: Option<&[String]>) -> Result<Vec<Field>> {
        match names {
            Some(names) => self.list(names),
            None => self.complete().and_then(|()| self.fields.iter().cloned().map(Field::readable).collect()),
        }
    }
}
