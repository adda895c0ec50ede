//! One file or more, read as one table.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use deckle_array::{Array, Owned, show_text};
use deckle_io::cells::{Converter, Subject, Type};
use deckle_io::names::Finder;
use deckle_io::{Column, File, Format, Wanted};
use deckle_runtime::{Error, Result, error};

use super::columns::{Matching, Storage, check_decimal_marks, storage_of};
use super::passes::{Reading, read};
use crate::batch::{Batch, Live, Slot};
use crate::flow::{Flow, Turn};
use crate::plan::Plan;
use crate::provenance::{Provenance, Traits};
use crate::request::{Files, Member};
use crate::schema::{Context, Field, Lines, Schema};

/// A column of the files, and the type that each batch of it is given as it is read.
#[derive(Clone)]
struct Stored {
    field: Field,
    common: Option<Type>,
    /// Why the files cannot be joined in this column, which matters only if it is used.
    conflict: Option<Error>,
}

pub struct FileTable {
    context: Rc<Context>,
    members: Vec<Member>,
    /// The file whose converter serves all: the first text table, if there is one.
    model: Arc<File>,
    matching: RefCell<Matching>,
    columns: RefCell<Vec<Stored>>,
    partitions: Vec<Field>,
    declared: RefCell<HashMap<Option<String>, Type>>,
    lines: Slot,
    is_items: bool,
    is_batched: bool,
    /// Whether a key that the first records lack is an error.
    refuses_keys: bool,
    may_grow: Cell<bool>,
}

pub fn plan(files: Files, context: &Rc<Context>) -> Result<Plan> {
    let Files { members, types, columns, scanned, is_items, is_batched } = files;
    let model = Arc::clone(&members.iter().find(|it| it.file.is_text()).unwrap_or(&members[0]).file);
    let mut matching = Matching::default();
    for (at, Member { file, .. }) in members.iter().enumerate() {
        let none = || error!(Type, "the file holds an array, and no table").in_file(&file.name);
        let names = scanned
            .as_deref()
            .or(file.names())
            .or((file.is_empty_list() || is_items).then_some(&[]))
            .ok_or_else(none)?;
        matching
            .add(at, if is_items { std::slice::from_ref(&file.name) } else { names })
            .map_err(|it| it.in_file(&file.name))?;
    }
    let may_grow = Cell::new(scanned.is_none() && !is_items && members.iter().any(|it| it.file.may_grow()));
    let mut table = FileTable {
        context: Rc::clone(context),
        refuses_keys: is_batched && columns.is_none() && may_grow.get(),
        partitions: Vec::new(),
        members,
        model,
        matching: matching.into(),
        columns: RefCell::default(),
        declared: RefCell::default(),
        lines: context.slot(),
        is_items,
        is_batched,
        may_grow,
    };
    table.declare(types, columns.as_deref().unwrap_or_default())?;
    let (table, name) = (Rc::new(table), |table: &FileTable| table.model.name.clone());
    let fields = [table.new_fields()?, table.partitions.clone()].concat();

    let mut schema = Schema::new(Rc::clone(context), fields, Some(name(&table)));
    (schema.is_blank, schema.files, schema.lines) =
        (schema.fields().is_empty(), Some(Rc::clone(&table)), table.lines());
    if let Some(columns) = columns {
        let mut seen = HashSet::new();
        let picked = columns.iter().map(|name| schema.find_unread(name)).collect::<Result<Vec<_>>>()?;
        schema.close(picked.into_iter().filter(|it| seen.insert(it.slot)).collect());
    }
    let own = Rc::clone(&table);
    let start = Box::new(move |live: Live| own.flow(&live));
    Ok(Plan {
        schema,
        start,
        is_streaming: true,
        files: Some(table),
        is_entire: true,
        positions: None,
        residents: Vec::new(),
        is_at_hand: false,
    })
}

impl FileTable {
    pub fn advice(&self) -> Option<String> {
        self.model.advice()
    }

    pub fn decimal_mark(&self) -> Option<u8> {
        self.model.dialect().decimal
    }

    /// Whether the values of a column can be read.
    pub fn is_readable(&self, field: &Field) -> bool {
        let column = self.columns.borrow().iter().position(|it| it.field.slot == field.slot);
        column.is_none_or(|column| {
            self.matching.borrow().holders(&self.members, column).all(|(file, at)| file.is_readable(at))
        })
    }

    /// Finds the columns that the user has named, and makes those of the `key=value` parts.
    fn declare(&mut self, types: Vec<(Option<String>, Type)>, wanted: &[String]) -> Result<()> {
        let mut keys: Vec<String> = Vec::new();
        for (key, _) in self.members.iter().flat_map(|it| &it.partitions) {
            if !keys.contains(key) && !self.matching.borrow().names.contains(key) {
                keys.push(key.clone());
            }
        }
        let known = |table: &Self| [&table.matching.borrow().names[..], &keys].concat();
        let mut names = known(self);
        let finder = Finder::new(&names);
        let is_new = |name: &&String| matches!(finder.get(name), Ok(None));
        if self.is_batched && self.may_grow.replace(false) {
            let is_path = |name: &&String| {
                name.match_indices('.').any(|(at, _)| matches!(finder.get(&name[..at]), Ok(Some(_))))
            };
            let late: Vec<_> = wanted.iter().filter(|name| is_new(name) && !is_path(name)).cloned().collect();
            (0..self.members.len()).try_for_each(|at| self.matching.borrow_mut().add(at, &late))?;
        } else if types.iter().flat_map(|it| &it.0).any(|name| is_new(&name)) {
            self.find_later_keys()?;
        }
        names = known(self);
        let finder = Finder::new(&names);
        for (name, ty) in types {
            let found = name
                .filter(|_| !names.is_empty())
                .map(|name| finder.find(&name, || self.advice()))
                .transpose();
            let name = found.map_err(|it| it.in_file(&self.model.name))?.map(|at| names[at].clone());
            if let Some(name) = name.as_ref().filter(|_| ty == Type::Text) {
                self.members.iter().for_each(|it| it.file.converter.decimals().exclude(name));
            }
            self.declared.borrow_mut().insert(name, ty);
        }
        let converter = Arc::new(Converter::plain(true));
        self.partitions = keys.iter().map(|key| self.field(key, &converter, false)).collect();
        Ok(())
    }

    fn field(&self, name: &str, converter: &Arc<Converter>, is_uniform: bool) -> Field {
        let declared = self.declared.borrow();
        let traits = Traits {
            file: self.model.name.clone(),
            name: name.into(),
            converter: Arc::clone(converter),
            declared: declared
                .get(&Some(name.into()))
                .or(declared.get(&None))
                .filter(|it| **it != Type::Auto)
                .cloned(),
            is_uniform,
            clash: self.model.clash(),
            marks_text: self.model.format == Format::Xlsx,
        };
        Field { provenance: Some(Provenance::new(traits)), ..self.context.field(name) }
    }

    /// Makes a field for each name that has none yet.
    fn new_fields(&self) -> Result<Vec<Field>> {
        let (matching, mut columns) = (self.matching.borrow(), self.columns.borrow_mut());
        let known = columns.len();
        for (column, name) in matching.names.iter().enumerate().skip(known) {
            let holders: Vec<_> = matching.holders(&self.members, column).collect();
            let is_alone = self.is_items || (self.members.len() == 1 && !self.model.may_grow());
            let mut conflict = None;
            let storage = if self.model.is_text() || self.is_items {
                Storage::Unlike(None)
            } else {
                storage_of(name, &holders)
                    .unwrap_or_else(|error| Storage::Unlike(conflict.replace(error).and(None)))
            };
            let (is_uniform, stated, common) = match storage {
                Storage::Alike(stated) => (stated.is_uniform(), Some(stated), None),
                Storage::Unlike(common) => (is_alone || common.is_some(), None, common),
            };
            let field = self.field(name, &self.model.converter, is_uniform);
            let stated = stated.filter(|_| field.declared().is_none());
            let stated = stated.map(|it| if self.model.has_null_values() { it.nullable() } else { it });
            columns.push(Stored { field: Field { stated, ..field }, common, conflict });
        }
        Ok(columns[known..].iter().map(|it| it.field.clone()).collect())
    }

    fn find_later_keys(&self) -> Result<()> {
        if !self.may_grow.replace(false) {
            return Ok(());
        }
        for (at, Member { file, .. }) in self.members.iter().enumerate().filter(|it| it.1.file.may_grow()) {
            file.retain().map_err(|it| it.in_file(&file.name))?;
            let found = Arc::new(std::sync::Mutex::new((Vec::new(), HashSet::new())));
            let own = Arc::clone(&found);
            let reading = Reading {
                file: Arc::clone(file),
                wanted: Wanted { columns: Some(Vec::new()), lines: false, keys: true },
                arrange: Arc::new(move |decoded, _, turn| {
                    let own = Arc::clone(&own);
                    turn.in_order(move || {
                        let (keys, seen) = &mut *deckle_runtime::lock(&own);
                        keys.extend(decoded.keys.into_iter().filter(|key| seen.insert(key.clone())));
                        Ok(())
                    })?;
                    Ok(Batch::new(decoded.len, []))
                }),
            };
            read(vec![reading], false, self.context.session.report.clone()).each(|_| Ok(()))?;
            self.matching.borrow_mut().add(at, &deckle_runtime::lock(&found).0)?;
        }
        Ok(())
    }

    /// Reads JSON through, once, and gives the columns that its first records lack.
    pub fn find_later_fields(&self) -> Result<Vec<Field>> {
        self.find_later_keys()?;
        self.new_fields()
    }

    fn lines(&self) -> Option<Lines> {
        let delimiter = self.model.line_delimiter()?;
        let is_alike = |it: &Member| {
            it.file.line_delimiter() == Some(delimiter) && it.file.names() == self.model.names()
        };
        let columns = self.columns.borrow().iter().map(|it| it.field.slot).collect();
        self.members.iter().all(is_alike).then_some(Lines { slot: self.lines, delimiter, columns })
    }

    fn fields(&self) -> Vec<Field> {
        self.columns.borrow().iter().map(|it| &it.field).chain(&self.partitions).cloned().collect()
    }

    /// Reads the files through for the types of the columns that are watched, and counts their rows.
    pub fn scan(&self) -> Result<u64> {
        let watched: Vec<_> = self
            .fields()
            .into_iter()
            .filter(|it| it.provenance.as_ref().is_some_and(|it| it.is_watched()))
            .collect();
        self.members
            .iter()
            .try_for_each(|it| it.file.retain().map_err(|error| error.in_file(&it.file.name)))?;
        let mut rows = 0;
        self.flow(&watched.iter().map(|it| it.slot).collect())?
            .map(None, |batch, _| Ok(Batch::new(batch.len, [])))
            .each(|batch| {
                rows += batch.len as u64;
                Ok(())
            })?;
        watched.iter().flat_map(|it| &it.provenance).for_each(|it| it.close());
        Ok(rows)
    }

    /// As [`Self::scan`], if the type of some column depends on it and may not be guessed.
    pub fn scan_if_needed(&self) -> Result<()> {
        for (field, own) in self
            .partitions
            .iter()
            .filter_map(|it| Some((it, it.provenance.as_ref().filter(|it| it.is_watched())?)))
        {
            self.members
                .iter()
                .try_for_each(|it| own.note(&repeated(partition(it, &field.name), 1)?, &Turn::default()))?;
            own.close();
        }
        let watched: Vec<_> =
            self.fields().into_iter().filter_map(|it| it.provenance).filter(|it| it.is_watched()).collect();
        match self.context.guessed.borrow_mut().as_mut().filter(|_| self.model.is_text()) {
            Some(guessed) => guessed.extend(watched.into_iter().inspect(|it| it.guess())),
            None if !watched.is_empty() => drop(self.scan()?),
            None => {}
        }
        Ok(())
    }

    fn reading(&self, at: usize, columns: &[(usize, Stored)], live: &Live) -> Reading {
        let (member, matching) = (&self.members[at], self.matching.borrow());
        let spelled = |(column, it): &(usize, Stored)| {
            matching.places[at].get(column).map_or(it.field.name.clone(), |it| it.1.clone())
        };
        let wanted = Wanted {
            columns: (!self.is_items).then(|| columns.iter().map(spelled).collect()),
            lines: live.contains(&self.lines),
            keys: self.refuses_keys,
        };
        let known: HashSet<String> =
            wanted.columns.iter().flatten().filter(|_| self.refuses_keys).cloned().collect();
        let constants = self.partitions.iter().filter(|it| live.contains(&it.slot));
        let constants: Vec<_> =
            constants.map(|it| (it.slot, partition(member, &it.name).map(String::from))).collect();
        let stored: Vec<_> = columns.iter().map(|it| it.1.clone()).collect();
        let (lines, refuses_keys, is_spelled) =
            (self.lines, self.refuses_keys, self.model.is_text() && !member.file.is_text());

        let arrange = move |decoded: deckle_io::Decoded, passed: &Arc<AtomicU64>, turn: &Turn| {
            if let Some(key) = decoded.keys.iter().find(|key| refuses_keys && !known.contains(*key)) {
                let (key, row) = (show_text(key), passed.load(Relaxed));
                return Err(error!(
                    Parse,
                    "the field {key} first appears after row {row}; list the fields with the option `columns`"
                ));
            }
            let mut batch = Batch::new(decoded.len, decoded.lines.map(|it| (lines, it.into())));
            for (Stored { field, common, .. }, column) in stored.iter().zip(decoded.columns) {
                let conformed = |ty| {
                    field.converting(turn, |converter, subject| {
                        converter.convert(&column.values()?, ty, Subject { inferred: true, ..subject })
                    })
                };
                let column = match common {
                    _ if is_spelled => conformed(&Type::Text)?.into(),
                    Some(ty) => conformed(ty)?.into(),
                    None if field.stated.is_none() && matches!(column, Column::Stored(_)) => {
                        column.values()?.into()
                    }
                    None => column,
                };
                batch.set(field.slot, column);
            }
            for (slot, value) in &constants {
                batch.set(*slot, repeated(value.as_deref(), decoded.len)?);
            }
            Ok(batch)
        };
        Reading { file: Arc::clone(&member.file), wanted, arrange: Arc::new(arrange) }
    }

    fn flow(&self, live: &Live) -> Result<Flow> {
        // A line that is copied still has its cells checked against the types that the user gave.
        let is_read = |it: &Field| {
            live.contains(&it.slot)
                || (live.contains(&self.lines) && it.declared().is_some_and(|it| *it != Type::Text))
        };
        let columns: Vec<_> =
            self.columns.borrow().iter().cloned().enumerate().filter(|it| is_read(&it.1.field)).collect();
        for (column, Stored { field, conflict, .. }) in columns.iter().filter(|_| self.members.len() > 1) {
            let matching = self.matching.borrow();
            conflict.clone().map_or(Ok(()), Err)?;
            matching.check_present(&self.members, *column)?;
            if field.declared() != Some(&Type::Text) {
                check_decimal_marks(
                    &field.name,
                    &matching.holders(&self.members, *column).collect::<Vec<_>>(),
                )?;
            }
        }
        let readings = (0..self.members.len()).map(|at| self.reading(at, &columns, live)).collect();
        let flow = read(readings, self.is_batched, self.context.session.report.clone());

        let fields =
            self.fields().into_iter().filter(is_read).filter_map(|it| Some((it.slot, it.provenance?)));
        let fields: Vec<_> =
            fields.filter(|(_, it)| it.is_watched() || it.traits.declared.is_some()).collect();
        let is_typed = self.context.is_typed;
        Ok(flow.map(None, move |mut batch, turn| {
            for (slot, own) in &fields {
                match &own.traits.declared {
                    None if own.is_watched() => own.note(&batch.get(*slot)?, turn)?,
                    None => {}
                    Some(ty) => {
                        // On their way to a text table, cells are only checked, and stay as they were written.
                        let values = own.convert(&batch.get(*slot)?.values()?, ty, turn)?;
                        if is_typed || !own.is_text() {
                            batch.set(*slot, values.into());
                        }
                    }
                }
            }
            Ok(batch)
        }))
    }
}

fn partition<'a>(member: &'a Member, key: &str) -> Option<&'a str> {
    member.partitions.iter().rfind(|it| it.0 == key)?.1.as_deref()
}

/// A column that repeats one cell.
fn repeated(cell: Option<&str>, len: usize) -> Result<Column> {
    let strings = Owned::build(|heap| Array::gather_strings(1, heap, |_| cell.unwrap_or("").as_bytes()))?;
    Column::Coded { codes: Owned::from_vec(vec![0i32])?, strings }.take(&vec![
        if cell.is_some() {
            0
        } else {
            -1
        };
        len
    ])
}
