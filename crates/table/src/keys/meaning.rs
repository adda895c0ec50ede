//! A whole key column as the values that it stands for: numbers, dates, or else text.

use deckle_array::{Array, Family, Item, Owned};
use deckle_io::Column;
use deckle_io::cells::column::are_plain_integers;
use deckle_io::cells::{DayOrder, Facts, Oddity, Survey, Type, read_instant};
use deckle_runtime::{Code, Error, Result, parallel};

use super::{composite, group, int32s, order, stored_key};
use crate::flow::Turn;
use crate::held::Held;
use crate::schema::{Field, unless_misfit};

/// What is done about cells that could be read in two ways.
#[derive(Clone, Copy, PartialEq)]
pub enum Doubt {
    Fail,
    /// They stay text, with a warning that names what is being ordered.
    Warn(&'static str),
    Ignore,
}

pub struct Meaning {
    /// Numbers that no dtype holds give two columns, the rounded values and the text, and so do fine times.
    pub keys: Vec<Owned>,
    /// Whether the keys are the cells themselves.
    pub is_literal: bool,
    /// Whether cells that differ may have equal keys.
    pub may_merge: bool,
}

/// Whether a cell starts with a needless zero or a plus sign, as codes do and quantities do not.
fn has_codes(cells: &Array<'_>) -> bool {
    (0..cells.len).any(|row| {
        matches!(
            cells.item(row),
            Item::Text([b'+', ..] | [b'0', b'0'..=b'9', ..] | [b'-', b'0', b'0'..=b'9', ..])
        )
    })
}

fn parts_of_instants(exact: &Owned) -> Result<Vec<Owned>> {
    let is_fine =
        exact.get().fields()[1].data().is_some_and(|nanos| nanos.bytes().iter().any(|&byte| byte != 0));
    (0..1 + usize::from(is_fine))
        .map(|at| exact.derive(|exact, _| Ok(exact.fields()[at].clone().with_validity(exact.validity))))
        .collect()
}

pub fn meaning(field: &Field, column: &Column, doubt: Doubt, turn: &Turn) -> Result<Meaning> {
    let stored = stored_key(column)?;
    let Some(own) = &field.provenance else {
        return Ok(Meaning { keys: vec![stored], is_literal: true, may_merge: false });
    };
    let is_mixed = stored.get().family() == Family::Mixed;
    let cells = if is_mixed { own.convert(&stored, &Type::Text, turn)? } else { stored };
    let literal = || Meaning { keys: vec![cells.clone()], is_literal: true, may_merge: is_mixed };
    let values = |keys| Meaning {
        keys,
        is_literal: false,
        may_merge: !are_plain_integers(cells.get(), 0..cells.get().len),
    };
    let in_doubt = |error: Error| match doubt {
        _ if error.code != Code::Parse => Err(error),
        Doubt::Fail => {
            let row = error.detail(|it| it.row).map_or(String::new(), |row| format!("row {}, ", row + 1));
            Err(error.prefixed(&row).with(|it| it.row = None).in_file(&own.traits.file))
        }
        Doubt::Warn(what) => {
            (own.traits.converter.warn)(format!("{}. The {what} are ordered as text", error.message));
            Ok(literal())
        }
        Doubt::Ignore => Ok(literal()),
    };
    match field.declared() {
        _ if !cells.get().is_text() => return Ok(literal()),
        Some(Type::Text) => return Ok(literal()),
        Some(ty) => return Ok(values(vec![own.convert(&cells, ty, turn)?])),
        None => {}
    }

    let (converter, subject) = (&own.traits.converter, own.subject(turn));
    let survey = own.is_text().then(|| converter.survey(cells.get())).transpose()?;
    if let Some(survey) = &survey {
        let oddity = if doubt == Doubt::Ignore || turn.is_ahead { Oddity::Never } else { Oddity::Always };
        let ty = converter.infer(subject, survey, oddity)?.unwrap_or(Type::FLOAT);
        if ty != Type::Text {
            return own.convert(&cells, &ty, turn).map_or_else(in_doubt, |numbers| Ok(values(vec![numbers])));
        }
    }
    match cells.derive(|cells, heap| converter.instants(cells, subject, heap)) {
        Ok(exact) if !exact.get().is_blank() => return Ok(values(parts_of_instants(&exact)?)),
        Err(error) if error.code != Code::Parse || error.detail(|it| it.option).is_some() => {
            return in_doubt(error);
        }
        _ => {}
    }
    if survey.is_none_or(|it| it.facts.is_text()) || has_codes(cells.get()) {
        return Ok(literal());
    }
    Ok(unless_misfit(own.convert(&cells, &Type::FLOAT, turn))?
        .map_or_else(literal, |rounded| values(vec![rounded, cells.clone()])))
}

/// As [`meaning`], for a column in parts. Cells that are numbers are converted without first being joined.
pub fn meaning_of_parts(field: &Field, parts: &[Column], doubt: Doubt) -> Result<Meaning> {
    let turn = Turn::default();
    if let Some(own) = field.provenance.as_ref().filter(|it| it.is_text() && it.is_open() && parts.len() > 1)
    {
        let (cells, mut survey) = (
            parts
                .iter()
                .map(|it| own.convert(&it.values()?, &Type::Text, &turn))
                .collect::<Result<Vec<_>>>()?,
            Survey::default(),
        );
        cells
            .iter()
            .try_for_each(|it| own.traits.converter.survey(it.get()).map(|part| survey.merge(&part)))?;
        if let Some(ty @ Type::Real(_)) =
            own.traits.converter.infer(own.subject(&turn), &survey, Oddity::Never)?
            && let Some(numbers) =
                unless_misfit(cells.iter().map(|it| own.convert(it, &ty, &turn)).collect::<Result<Vec<_>>>())?
        {
            return Ok(Meaning {
                keys: vec![Owned::concatenate(&numbers)?],
                is_literal: false,
                may_merge: true,
            });
        }
    }
    meaning(field, &Column::concatenate(parts)?, doubt, &turn)
}

/// Whether cells that differ are sure to be different keys, as far as that shows without reading them as values.
fn is_faithful(field: &Field, parts: &[Column]) -> Result<bool> {
    let Some(own) = &field.provenance else { return Ok(true) };
    if !own.is_text() || !own.is_open() {
        return Ok(false);
    }
    let cells = parts.iter().map(Column::values).collect::<Result<Vec<_>>>()?;
    let is_word = |cell: &[u8]| {
        let is_date = [DayOrder::DayFirst, DayOrder::MonthFirst]
            .into_iter()
            .any(|order| read_instant(cell, order).is_some());
        Facts::of(cell).is_text() && !is_date
    };
    let first = cells.iter().take(1).flat_map(|it| (0..it.get().len.min(100)).map(|row| it.get().item(row)));
    if first.into_iter().any(|cell| matches!(cell, Item::Text(cell) if is_word(cell))) {
        return Ok(cells.iter().all(|it| it.get().is_text()));
    }
    Ok(parallel::map(cells.iter(), |it| are_plain_integers(it.get(), 0..it.get().len))?
        .into_iter()
        .all(|is| is))
}

/// Rows sorted into sets that have equal keys.
pub struct Classes {
    /// The class of each row.
    pub ids: Vec<i32>,
    /// The first row of each class.
    pub first: Vec<i32>,
}

impl Classes {
    /// `are_distinct` says that no two of the keys are equal.
    pub fn new(len: usize, keys: Vec<Owned>, are_distinct: bool, is_sorted: bool) -> Result<Self> {
        let (mut ids, mut first) = match keys.is_empty() {
            _ if are_distinct => ((0..len as i32).collect(), (0..len as i32).collect()),
            true => (vec![0; len], vec![0; len.min(1)]),
            false => group(&composite(len, &keys))?,
        };
        if is_sorted {
            let key = |key: Owned| Ok((if first.len() < len { key.take(&first)? } else { key }, false));
            let order = order(first.len(), &keys.into_iter().map(key).collect::<Result<Vec<_>>>()?)?;
            let arena = deckle_array::Arena::default();
            let ranks = deckle_keys::invert(int32s(&order), &arena)?;
            ids.iter_mut().for_each(|id| *id = ranks[*id as usize]);
            first = int32s(&order).iter().map(|&class| first[class as usize]).collect();
        }
        Ok(Self { ids, first })
    }
}

/// The classes of some rows by what their keys stand for. `are_distinct` says that no two rows have the same cells.
pub fn classes(held: &Held, keys: &[Field], are_distinct: bool, is_sorted: bool) -> Result<Classes> {
    let (columns, are_distinct) = meanings(held, keys, are_distinct, is_sorted)?;
    Classes::new(held.len, columns, are_distinct, is_sorted)
}

/// Writes the class of each row, in the order first seen, and gives how many there are. With no keys it writes nothing.
pub fn class_ids(held: &Held, keys: &[Field], out: &mut [i32]) -> Result<usize> {
    if keys.is_empty() {
        return Ok(held.len.min(1));
    }
    let (columns, arena) = (meanings(held, keys, false, false)?.0, deckle_array::Arena::default());
    let groups = deckle_keys::group(&composite(held.len, &columns), &arena)?;
    deckle_array::convert::assign(groups.ids, deckle_array::DataMut::I32(out)).map(|()| groups.first.len())
}

/// The columns that some keys stand for, and whether their rows are still sure to be distinct.
fn meanings(
    held: &Held,
    keys: &[Field],
    mut are_distinct: bool,
    is_sorted: bool,
) -> Result<(Vec<Owned>, bool)> {
    let parts = keys.iter().map(|key| held.parts(key.slot)).collect::<Result<Vec<_>>>()?;
    let is_kept = |all, (key, parts): (&Field, &Vec<Column>)| Result::Ok(all && is_faithful(key, parts)?);
    if keys.iter().zip(&parts).try_fold(are_distinct && !is_sorted, is_kept)? {
        return Ok((Vec::new(), true));
    }
    let mut columns = Vec::new();
    for (field, parts) in keys.iter().zip(&parts) {
        let found =
            meaning_of_parts(field, parts, if is_sorted { Doubt::Warn("keys") } else { Doubt::Ignore })?;
        columns.extend(found.keys);
        // Strings that a file types as text order as dates, but are different keys whenever they differ.
        if !found.is_literal && !field.is_text() {
            columns.push(field.convert(
                &Column::concatenate(parts)?.values()?,
                &Type::Text,
                &Turn::default(),
            )?);
        }
        are_distinct &= !found.may_merge;
    }
    Ok((columns, are_distinct))
}
