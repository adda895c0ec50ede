//! The columns of several files, matched by name and given one type each.

use std::collections::{HashMap, HashSet};

use deckle_array::show_text;
use deckle_io::arrow::Stated;
use deckle_io::cells::Type;
use deckle_io::{File, names};
use deckle_runtime::{Code, Error, Result};

use crate::request::Member;

fn conflict(code: Code, name: &str, file: &File, problem: &str) -> Error {
    Error::new(code, format!("the files have conflicting columns: {} {problem}", show_text(name)))
        .with(|it| (it.file, it.column) = (Some(file.name.clone()), Some(name.into())))
}

/// The names of all the files' columns, and where each file has each.
#[derive(Default)]
pub struct Matching {
    pub names: Vec<String>,
    positions: HashMap<String, usize>,
    /// For each file, the position and the spelling there of the columns that it has.
    pub places: Vec<HashMap<usize, (usize, String)>>,
}

impl Matching {
    /// Adds some names of a file. One that differs from another file's only in letter case is the same column.
    pub fn add(&mut self, file: usize, own: &[String]) -> Result<()> {
        self.places.resize_with(self.places.len().max(file + 1), HashMap::new);
        let (spelled, known): (HashSet<_>, _) =
            (own.iter().collect(), if file == 0 { 0 } else { self.names.len() });
        for (at, name) in own.iter().enumerate() {
            let others = self.names[..known]
                .iter()
                .enumerate()
                .filter(|it| !spelled.contains(it.1))
                .map(|it| (it.0, &**it.1));
            let found = self
                .positions
                .get(name)
                .copied()
                .map_or_else(|| names::find_loosely(others, name), |at| Ok(Some(at)))?;
            let column = found
                .filter(|it| self.places[file].get(it).is_none_or(|it| it.1 == *name))
                .unwrap_or(self.names.len());
            if column == self.names.len() {
                self.names.push(name.clone());
                self.positions.insert(name.clone(), column);
            }
            self.places[file].insert(column, (at, name.clone()));
        }
        Ok(())
    }

    /// The files that have a column, each with its position there.
    pub fn holders<'a>(
        &'a self,
        members: &'a [Member],
        column: usize,
    ) -> impl Iterator<Item = (&'a File, usize)> {
        members
            .iter()
            .zip(&self.places)
            .filter_map(move |(member, places)| Some((&*member.file, places.get(&column)?.0)))
    }

    /// Refuses a column that some file lacks. Records of JSON may lack any.
    pub fn check_present(&self, members: &[Member], column: usize) -> Result<()> {
        let lacking = members
            .iter()
            .zip(&self.places)
            .find(|(it, places)| !it.file.format.is_json() && !places.contains_key(&column));
        if let (Some((lacking, _)), Some((holder, _))) = (lacking, self.holders(members, column).next()) {
            let (name, problem) =
                (&self.names[column], format!("is in {}, but not in {}", holder.name, lacking.file.name));
            return Err(conflict(Code::Parse, name, &lacking.file, &problem));
        }
        Ok(())
    }
}

/// How the files store a column.
pub enum Storage {
    /// In one stated type.
    Alike(Stated),
    /// In types that differ, or that only the values show. Numbers may have a dtype that holds them all.
    Unlike(Option<Type>),
}

fn common_type(a: &Type, b: &Type) -> Option<Type> {
    match (a, b) {
        (Type::Real(a), Type::Real(b)) => Some(Type::Real(a.promote(*b))),
        (Type::List(a), Type::List(b)) => common_type(a, b).map(|items| Type::List(items.into())),
        _ => (a == b).then(|| a.clone()),
    }
}

pub fn storage_of(name: &str, holders: &[(&File, usize)]) -> Result<Storage> {
    let stated: Vec<_> = holders.iter().filter_map(|&(file, at)| Some((file, file.stated(at)?))).collect();
    let Some(&(_, first)) = stated.first() else { return Ok(Storage::Unlike(None)) };
    if stated.len() == holders.len() && stated.iter().all(|it| it.1.is_like(first)) {
        return Ok(Storage::Alike(if holders.len() > 1 && stated.iter().any(|it| it.1.is_nullable()) {
            first.nullable()
        } else {
            first.clone()
        }));
    }
    let mut typed = stated
        .iter()
        .filter(|it| !it.1.is_null())
        .filter_map(|&(file, stated)| Some((file, stated, stated.value_type()?)));
    let Some((model, model_stated, mut common)) = typed.next() else { return Ok(Storage::Unlike(None)) };
    for (file, stated, own) in typed {
        let Some(both) = common_type(&common, &own) else {
            return Err(conflict(
                Code::Type,
                name,
                file,
                &format!("is {model_stated} in {}, but {stated} in {}", model.name, file.name),
            ));
        };
        common = both;
    }
    let is_fixed = stated.len() == holders.len()
        && stated.iter().all(|it| it.1.is_uniform())
        && *common.innermost() != Type::Record;
    Ok(Storage::Unlike(is_fixed.then_some(common)))
}

/// Refuses text tables that spell the numbers of a column in two ways.
pub fn check_decimal_marks(name: &str, holders: &[(&File, usize)]) -> Result<()> {
    let mark = |&(file, at): &(&File, usize)| {
        file.converter.decimals().known(&file.names()?[at]).filter(|_| file.is_text())
    };
    let with = |wanted: u8| holders.iter().find(|it| mark(it) == Some(wanted));
    if let (Some((point, _)), Some((comma, _))) = (with(b'.'), with(b',')) {
        let problem = format!("has a decimal point in {}, but a decimal comma in {}", point.name, comma.name);
        return Err(conflict(Code::Parse, name, comma, &problem));
    }
    Ok(())
}
