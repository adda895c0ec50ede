//! How a column of a file is read, which its use decides.

use std::sync::OnceLock;

use deckle_array::{Array, DType, Family, Item, Owned};
use deckle_compute::expression::Use;
use deckle_io::arrow::Measure;
use deckle_io::cells::column::formatted;
use deckle_io::cells::{Subject, Type};
use deckle_runtime::{Code, Result};

use crate::batch::{Batch, Slot};
use crate::flow::Turn;
use crate::schema::{Field, unless_misfit};

/// The cells that are looked at to tell what a column holds.
const SAMPLE: usize = 200;
const NUMBER_ADVICE: &str = "; if the column holds text or dates, give its type with the option `types`";

#[derive(Clone)]
pub enum Value {
    Plain(Owned),
    /// Times that may be finer than a date: their text, and tuples of a date and its nanoseconds.
    Instants {
        cells: Owned,
        exact: Owned,
    },
    /// The text of numbers that may have more digits than a float.
    Digits(Owned),
    /// An array of one item.
    Scalar(Owned),
    /// A number, and how it was written.
    Number(f64, Option<String>),
    /// Nothing but nulls, in a column that has yet to show its type.
    Null,
}

/// One batch, and what has been made of its columns, so that none is parsed twice.
pub struct Scope<'a> {
    pub batch: &'a Batch,
    pub turn: &'a Turn,
    converted: Vec<(Slot, Type, Owned)>,
}

impl<'a> Scope<'a> {
    pub fn new(batch: &'a Batch, turn: &'a Turn) -> Self {
        Self { batch, turn, converted: Vec::new() }
    }

    fn values(&mut self, field: &Field) -> Result<Owned> {
        self.convert(field, &Type::Any)
    }

    fn convert(&mut self, field: &Field, ty: &Type) -> Result<Owned> {
        if let Some(found) = self.converted.iter().find(|it| it.0 == field.slot && it.1 == *ty) {
            return Ok(found.2.clone());
        }
        let values = if *ty == Type::Any {
            self.batch.get(field.slot)?.values()?
        } else {
            let (cells, advice) =
                (self.values(field)?, if field.declared().is_none() { NUMBER_ADVICE } else { "" });
            field.converting(self.turn, |converter, subject| {
                converter.convert(&cells, ty, Subject { advice, ..subject })
            })?
        };
        self.converted.push((field.slot, ty.clone(), values.clone()));
        Ok(values)
    }

    fn declared(&mut self, field: &Field) -> Result<Owned> {
        self.convert(field, field.declared().unwrap_or(&Type::Any))
    }

    fn instants(&mut self, field: &Field) -> Result<Value> {
        let cells = self.convert(field, &Type::Text)?;
        let exact = field.converting(self.turn, |converter, subject| {
            cells.derive(|cells, heap| converter.instants(cells, subject, heap))
        })?;
        Ok(Value::Instants { cells, exact })
    }
}

fn first_cells<'a>(cells: &'a Array<'_>) -> impl Iterator<Item = &'a [u8]> {
    (0..cells.len)
        .filter_map(|row| if let Item::Text(cell) = cells.item(row) { Some(cell) } else { None })
        .take(SAMPLE)
}

fn is_any_of(cell: &[u8], words: &[&str]) -> bool {
    words.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes()))
}

fn are_bools(cells: &Array<'_>) -> bool {
    cells.is_text() && !cells.is_blank() && first_cells(cells).all(|cell| is_any_of(cell, &["true", "false"]))
}

/// Whether a cell starts as a number does, and has no letter but that of an exponent.
fn is_numeric(cell: &[u8]) -> bool {
    let text = String::from_utf8_lossy(cell);
    let text = text.strip_prefix(['-', '+', '−']).unwrap_or(&text);
    let is_exponent = |it: &str| it.strip_prefix('+').unwrap_or(it).parse::<i32>().is_ok();
    let mantissa = text.rsplit_once(['e', 'E']).filter(|it| is_exponent(it.1)).map_or(text, |it| it.0);
    mantissa.starts_with(|it: char| it.is_ascii_digit() || it == '.' || it == ',')
        && !mantissa.contains(char::is_alphabetic)
}

fn holds_texts(values: &Array<'_>) -> bool {
    values.as_lists().map_or(values.is_text(), |lists| holds_texts(lists.1))
}

/// The type of dates in as many levels of lists as some values have.
fn dates_within(values: &Array<'_>) -> Type {
    values.as_lists().map_or(Type::Date, |lists| Type::List(dates_within(lists.1).into()))
}

/// How cells are read where their use allows several ways.
#[derive(Clone, PartialEq)]
enum Way {
    As(Type),
    Instants,
}

/// What most of a column's first cells are.
fn likely_way(field: &Field, scope: &mut Scope<'_>) -> Result<Way> {
    let cells = scope.convert(field, &Type::Text)?;
    let sample: Vec<_> = first_cells(cells.get())
        .filter(|cell| !is_any_of(cell, &["na", "n/a", "#na", "#n/a", "null"]))
        .collect();
    if sample.is_empty() || are_bools(cells.get()) {
        return Ok(Way::As(if sample.is_empty() { Type::Number } else { Type::Bool }));
    }
    match scope.instants(field) {
        Ok(_) => {
            return Ok(unless_misfit(scope.convert(field, &Type::Date))?
                .map_or(Way::Instants, |_| Way::As(Type::Date)));
        }
        Err(error) if error.code != Code::Parse || error.detail(|it| it.option).is_some() => {
            return Err(error);
        }
        Err(_) => {}
    }
    Ok(Way::As(if 2 * sample.iter().filter(|cell| is_numeric(cell)).count() >= sample.len() {
        Type::Number
    } else {
        Type::Text
    }))
}

/// Columns that stand in for each other need one type: that of all which have values, or else text.
pub fn common_type(
    choices: &[&Reader],
    settled: &OnceLock<Type>,
    scope: &mut Scope<'_>,
) -> Result<Option<Type>> {
    if settled.get().is_some() || choices.iter().all(|it| it.field.provenance.is_none()) {
        return Ok(settled.get().cloned());
    }
    let mut types = Vec::new();
    for Reader { field, .. } in choices {
        let (cells, values) =
            (scope.values(field)?, scope.convert(field, field.declared().unwrap_or(&Type::Auto))?);
        let ty = match values.get().family() {
            _ if values.get().is_blank() => continue,
            _ if field.is_text() && field.declared().is_none() && are_bools(cells.get()) => Type::Bool,
            Family::Number => Type::Number,
            Family::Bool => Type::Bool,
            Family::Date => Type::Date,
            Family::List => Type::Auto,
            _ => Type::Text,
        };
        types.push(ty);
    }
    let Some(first) = types.first() else {
        return Ok(Some(Type::Number).filter(|_| choices.iter().any(|it| it.field.is_text())));
    };
    let common = if types.iter().all(|ty| ty == first) { first.clone() } else { Type::Text };
    scope.turn.settle(settled, || Ok(common)).cloned().map(Some)
}

/// One use of a column.
pub struct Reader {
    pub field: Field,
    pub usage: Use,
    way: OnceLock<Way>,
}

impl Reader {
    pub fn new(field: Field, usage: Use) -> Self {
        Self { field, usage, way: OnceLock::new() }
    }

    /// The cells in the way that the first of them to be filled decide.
    fn settled(
        &self,
        scope: &mut Scope<'_>,
        decide: impl FnOnce(&mut Scope<'_>) -> Result<Way>,
    ) -> Result<Value> {
        if self.way.get().is_none() && scope.values(&self.field)?.get().is_blank() {
            return Ok(Value::Null);
        }
        match scope.turn.settle(&self.way, || decide(scope))? {
            Way::As(ty) => scope.convert(&self.field, ty).map(Value::Plain),
            Way::Instants => scope.instants(&self.field),
        }
    }

    fn numbers(&self, scope: &mut Scope<'_>) -> Result<Value> {
        let (field, turn) = (&self.field, scope.turn);
        let cells = scope.values(field)?;
        let decide = |_: &mut Scope<'_>| {
            let shown = field
                .provenance
                .as_ref()
                .filter(|it| it.is_whole())
                .map(|it| it.shown_type(turn))
                .transpose()?
                .flatten();
            Ok(Way::As(match shown {
                Some(wide @ Type::Real(DType::I64)) => wide,
                _ if are_bools(cells.get()) => Type::Bool,
                _ if field.fine_measure().is_some_and(|it| it != Measure::Instant) => Type::FLOAT,
                _ => Type::Number,
            }))
        };
        match self.settled(scope, decide)? {
            Value::Null => scope.convert(field, &Type::Number).map(Value::Plain),
            value => Ok(value),
        }
    }

    /// A column as a quoted string is compared with it: dates and numbers as such, and all else as text.
    fn beside_text(&self, scope: &mut Scope<'_>) -> Result<Value> {
        let values = scope.declared(&self.field)?;
        let is_kept = match values.get().family() {
            Family::Number => {
                !values.get().is_blank() || self.field.stated.as_ref().is_some_and(|it| !it.is_null())
            }
            family => family == Family::Date,
        };
        if is_kept { Ok(values) } else { scope.convert(&self.field, &Type::Text) }.map(Value::Plain)
    }

    /// Cells that are counted or passed on. Among numbers NA is a missing value, and 1.50 is 1.5.
    fn spelled(&self, scope: &mut Scope<'_>, marks_text: bool) -> Result<Value> {
        let field = &self.field;
        let decide = |scope: &mut Scope<'_>| {
            let numbers =
                unless_misfit(scope.convert(field, if marks_text { &Type::Auto } else { &Type::Number }))?;
            let is_numeric =
                field.declared().is_none() && numbers.is_some_and(|it| it.get().family() == Family::Number);
            Ok(Way::As(if is_numeric {
                Type::Canonical(deckle_io::cells::Precision::Double)
            } else {
                Type::Text
            }))
        };
        let cells = scope.values(field)?;
        Ok(Value::Plain(match self.settled(scope, decide)? {
            Value::Plain(spelled) if self.usage == Use::Count => spelled,
            Value::Plain(spelled) if spelled.get().validity.is_some() => cells.take(
                &(0..cells.get().len)
                    .map(|row| if spelled.get().is_valid(row) { row as i32 } else { -1 })
                    .collect::<Vec<_>>(),
            )?,
            _ => cells,
        }))
    }

    /// A column as the functions of text and of dates, and the conversions, take it.
    fn for_function(&self, scope: &mut Scope<'_>) -> Result<Value> {
        let Self { field, usage, .. } = self;
        let values = scope.declared(field)?;
        let family = values.get().family();
        Ok(Value::Plain(match (usage, family) {
            (Use::Date, Family::List) if field.declared().is_none() && holds_texts(values.get()) => {
                scope.convert(field, &dates_within(values.get()))?
            }
            (_, Family::List | Family::Record | Family::Tuple(_)) => values,
            _ if values.get().is_blank() => return Ok(Value::Null),
            // A date's text must not depend on the others in its batch.
            (Use::Characters, Family::Date) => values.derive(|dates, heap| formatted(dates, false, heap))?,
            (Use::Characters, _) => scope.convert(field, &Type::Text)?,
            (_, Family::Text | Family::Mixed) => {
                let cells = scope.convert(field, &Type::Text)?;
                field.converting(scope.turn, |converter, subject| {
                    cells.derive(|cells, heap| match usage {
                        Use::ToNumber => converter.numbers_or_texts(cells, subject, heap),
                        Use::ToDate => converter.dates_or_texts(cells, subject, heap),
                        _ => converter.coarse_dates(cells, subject, heap),
                    })
                })?
            }
            _ => values,
        }))
    }

    pub fn read(&self, scope: &mut Scope<'_>, choice: Option<&Type>, is_compared: bool) -> Result<Value> {
        let Self { field, usage, .. } = self;
        let cells = scope.values(field)?;
        let Some(own) = &field.provenance else {
            // With no value to go by, a column is float64, which would not stand beside text.
            let is_untyped = *usage != Use::Number
                && matches!(Type::of(cells.get()), Type::FLOAT)
                && cells.get().is_blank();
            return Ok(if is_untyped { Value::Null } else { Value::Plain(cells) });
        };
        let (is_text, is_declared) = (cells.get().is_text(), field.declared().is_some());
        match (usage, choice) {
            (Use::Characters | Use::Date | Use::ToNumber | Use::ToDate, _) => self.for_function(scope),
            _ if is_compared && is_text && field.fine_measure() == Some(Measure::Instant) => {
                scope.instants(field)
            }
            _ if is_compared && field.fine_measure().is_some_and(|it| it != Measure::Instant) => {
                scope.convert(field, &Type::Text).map(Value::Digits)
            }
            (Use::Text, _) => self.beside_text(scope),
            (Use::Label, _) => scope.convert(field, &Type::Text).map(Value::Plain),
            (Use::Choice, Some(ty)) if !is_declared || *ty == Type::Text => {
                scope.convert(field, ty).map(Value::Plain)
            }
            (Use::Pick, _) if !is_text || !own.is_text() => Ok(Value::Plain(cells)),
            _ if is_declared && *usage != Use::Pick => scope.declared(field).map(Value::Plain),
            (Use::Number, _) => self.numbers(scope),
            // JSON has no other way to hold a date than as a string.
            (Use::Order, _) if !own.is_text() && is_text => {
                self.settled(scope, |scope| match likely_way(field, scope)? {
                    Way::As(ty) if ty != Type::Date => Ok(Way::As(Type::Text)),
                    dates => Ok(dates),
                })
            }
            _ if !own.is_text() && cells.get().family() == Family::Mixed => {
                scope.convert(field, &Type::Text).map(Value::Plain)
            }
            _ if !own.is_text() => Ok(if field.stated.is_none() && cells.get().is_blank() {
                Value::Null
            } else {
                Value::Plain(cells)
            }),
            (Use::Order | Use::Choice, _) => self.settled(scope, |scope| likely_way(field, scope)),
            // The commonest of some codes, such as 007, is a code.
            (Use::Mode, _) => self.settled(scope, |scope| {
                Ok(Way::As(if scope.convert(field, &Type::Auto)?.get().is_text() {
                    Type::Text
                } else {
                    Type::Number
                }))
            }),
            (Use::Count | Use::Pick, _) => self.spelled(scope, own.traits.marks_text),
        }
    }
}
