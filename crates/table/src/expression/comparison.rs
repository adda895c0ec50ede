//! Brings the sides of a comparison to one kind, so that dates, times and decimals compare by value.

use deckle_array::{Array, Family, Owned, show_text};
use deckle_io::cells::column::{ordered_instants, ordered_numbers, texts};
use deckle_io::cells::{Converter, Subject, push_float};
use deckle_runtime::{Error, Result, error};

use super::Value;
use crate::flow::Turn;
use crate::schema::{Field, unless_misfit};

/// The position of a value, and its column unless it is a literal.
type Side<'a> = (usize, Option<&'a Field>);

fn mismatch(field: &Field, kind: &str, literal: &Owned) -> Error {
    let example = if kind == "date" { "a date such as \"2024-01-31\"" } else { "a number without quotes" };
    let other =
        if field.provenance.is_some() { ", or read it as a string with the option `types`" } else { "" };
    let (name, text) = (show_text(&field.name), literal.get().show(0));
    error!(Type, "the column {name} holds {kind}s, and is compared with {text}; write {example}{other}")
        .as_usage()
}

/// A quoted string as an instant, in the order of dates of the column that it is compared with.
fn instant(literal: &Owned, field: &Field) -> Result<Owned> {
    let day_first = field.provenance.as_ref().and_then(|it| it.traits.converter.spelling.day_first);
    let mut converter = Converter::plain(true);
    converter.spelling.day_first = day_first;
    let exact =
        unless_misfit(literal.derive(|cells, heap| converter.instants(cells, Subject::default(), heap)))?;
    exact.filter(|it| it.get().is_valid(0)).ok_or_else(|| mismatch(field, "date", literal))
}

fn align_instants(values: &mut [Value], sides: &[Side<'_>], model: &Field, turn: &Turn) -> Result<()> {
    let mut is_fine = false;
    for &(at, field) in sides {
        match (&values[at], field) {
            (Value::Scalar(text), _) if text.get().is_text() => {
                let exact = instant(text, model)?;
                is_fine |= exact.get().fields()[1].data().is_some_and(|nanos| nanos.bytes() != [0; 4]);
                values[at] = Value::Scalar(exact);
            }
            (Value::Plain(cells), Some(field))
                if cells.get().is_text() && field.is_text() && field.declared().is_none() =>
            {
                let exact = field.converting(turn, |converter, subject| {
                    cells.derive(|cells, heap| converter.instants(cells, subject, heap))
                })?;
                (values[at], is_fine) = (Value::Instants { cells: cells.clone(), exact }, true);
            }
            (value, _) => is_fine |= matches!(value, Value::Instants { .. }),
        }
    }
    let ordered = |values: &Owned| values.derive(|values, heap| ordered_instants(values, heap));
    for &(at, _) in sides {
        values[at] = match &values[at] {
            Value::Scalar(exact)
                if exact.get().fields().is_empty() && (!is_fine || exact.get().family() != Family::Date) =>
            {
                continue;
            }
            Value::Scalar(exact) if is_fine => Value::Scalar(ordered(exact)?),
            Value::Scalar(exact) => Value::Scalar(exact.derive(|exact, _| Ok(exact.fields()[0].clone()))?),
            Value::Instants { exact, .. } => Value::Plain(ordered(exact)?),
            Value::Plain(dates) if is_fine && dates.get().family() == Family::Date => {
                Value::Plain(ordered(dates)?)
            }
            _ => continue,
        };
    }
    Ok(())
}

fn align_digits(values: &mut [Value], sides: &[Side<'_>], model: &Field) -> Result<()> {
    let ordered =
        |values: &Owned| values.derive(|values, heap| ordered_numbers(&texts(values, heap)?, b'.', heap));
    for &(at, _) in sides {
        values[at] = match &values[at] {
            Value::Number(value, written) => {
                let mut text =
                    written.clone().filter(|it| it.parse::<f64>().is_ok()).unwrap_or_default().into_bytes();
                if text.is_empty() {
                    push_float(*value, &mut text);
                }
                Value::Scalar(ordered(&Owned::build(|heap| Array::gather_strings(1, heap, |_| &text))?)?)
            }
            Value::Scalar(text) => Value::Scalar(
                Some(ordered(text)?)
                    .filter(|it| it.get().is_valid(0))
                    .ok_or_else(|| mismatch(model, "number", text))?,
            ),
            Value::Digits(cells) => Value::Plain(ordered(cells)?),
            Value::Plain(numbers) if numbers.get().family() == Family::Number => {
                Value::Plain(ordered(numbers)?)
            }
            _ => continue,
        };
    }
    Ok(())
}

pub fn align(values: &mut [Value], sides: &[Side<'_>], turn: &Turn) -> Result<()> {
    let column = |test: &dyn Fn(&Value) -> bool| {
        sides.iter().find_map(|&(at, field)| field.filter(|_| test(&values[at])))
    };
    let holds = |value: &Value, family| matches!(value, Value::Plain(it) if it.get().family() == family);
    if let Some(model) = column(&|it| matches!(it, Value::Digits(_))) {
        return align_digits(values, sides, model);
    }
    if let Some(model) = column(&|it| matches!(it, Value::Instants { .. }) || holds(it, Family::Date)) {
        return align_instants(values, sides, model, turn);
    }
    let literal =
        sides.iter().find_map(|it| if let Value::Scalar(text) = &values[it.0] { Some(text) } else { None });
    match (column(&|it| holds(it, Family::Number)), literal.filter(|it| it.get().is_text())) {
        (Some(field), Some(literal)) => Err(mismatch(field, "number", literal)),
        _ => Ok(()),
    }
}
