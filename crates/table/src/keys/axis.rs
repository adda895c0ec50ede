//! A column of numbers or times, along which distances are taken.

use deckle_array::{DType, Element, Family, Number, Owned, show_text};
use deckle_io::Column;
use deckle_io::arrow::Measure;
use deckle_io::cells::Type;
use deckle_runtime::{Error, Result, error, fail};

use super::{Doubt, meaning};
use crate::flow::Turn;
use crate::request::Distance;
use crate::schema::Field;

/// A value as its nearest float, and what that leaves of a wide integer or a fine time. They order as they should.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Point(f64, f64);

impl Point {
    #[inline(always)]
    pub fn near(self) -> f64 {
        self.0
    }

    #[inline(always)]
    pub fn is_coarse(self) -> bool {
        self.1 == 0.0
    }

    /// How far this lies past another.
    #[inline(always)]
    pub fn minus(self, other: Self) -> f64 {
        if self == other { 0.0 } else { (self.0 - other.0) + (self.1 - other.1) }
    }
}

pub struct Axis {
    near: Owned,
    /// Empty where nothing is left over.
    rest: Vec<f64>,
    /// Whether it holds times. `None` if it holds only nulls.
    pub is_time: Option<bool>,
}

fn unfit(field: &Field, values: &Owned) -> Error {
    error!(
        Type,
        "the column {} must hold numbers or dates, but holds {}",
        show_text(&field.name),
        values.get().show_first()
    )
}

impl Axis {
    fn new(field: &Field, values: &Owned, nanos: Option<&Owned>) -> Result<Self> {
        let array = values.get();
        if array.is_blank() {
            return Ok(Self { near: Owned::nulls(array.len)?, rest: Vec::new(), is_time: None });
        }
        let data =
            array.data().filter(|_| array.family() != Family::Bool).ok_or_else(|| unfit(field, values))?;
        let near = match data.dtype() {
            DType::F64 => values.clone(),
            _ => values.derive(|own, heap| {
                Ok(deckle_array::Array::numbers(data.cast(DType::F64, heap)?).with_validity(own.validity))
            })?,
        };
        let rest = |row: usize| match data.get(row) {
            Number::Int(value) => (i128::from(value) - value as f64 as i128) as f64,
            Number::Uint(value) => (i128::from(value) - value as f64 as i128) as f64,
            Number::Float(_) => 0.0,
        };
        let mut rest: Vec<_> = match nanos.and_then(|it| it.get().data()) {
            Some(nanos) => (0..array.len).map(|row| f64::from_number(nanos.get(row)) / 1e6).collect(),
            None => (0..if data.dtype().is_wide() { array.len } else { 0 }).map(rest).collect(),
        };
        if rest.iter().all(|&it| it == 0.0) {
            rest = Vec::new();
        }
        Ok(Self { near, rest, is_time: Some(array.family() == Family::Date) })
    }

    /// A whole column, as what its cells stand for.
    pub fn of_whole(field: &Field, column: &Column) -> Result<Self> {
        let (values, turn) = (column.values()?, Turn::default());
        if field.fine_measure().is_some() {
            return Self::of_batch(field, column, field.fine_measure() == Some(Measure::Instant), &turn);
        }
        let keys = meaning(field, &values.into(), Doubt::Fail, &turn)?.keys;
        Self::new(field, &keys[0], keys.get(1).filter(|it| !it.get().is_text()))
    }

    /// Some rows of a column whose cells are read as times, or else as numbers.
    pub fn of_batch(field: &Field, column: &Column, is_time: bool, turn: &Turn) -> Result<Self> {
        let values = field.as_declared(column, turn)?;
        if field.provenance.is_none() || !values.get().is_text() || field.declared().is_some() {
            return Self::new(field, &values, None);
        }
        if !is_time {
            let ty = if field.fine_measure().is_some() { Type::FLOAT } else { Type::Number };
            return Self::new(field, &field.convert(&values, &ty, turn)?, None);
        }
        let exact = field.converting(turn, |converter, subject| {
            values.derive(|cells, heap| converter.instants(cells, subject, heap))
        })?;
        let [dates, nanos] = [0, 1]
            .map(|at| exact.derive(|exact, _| Ok(exact.fields()[at].clone().with_validity(exact.validity))));
        Self::new(field, &dates?, Some(&nanos?))
    }

    /// The size of a distance along it.
    pub fn measure(&self, field: &Field, Distance { size, is_duration }: Distance) -> Result<f64> {
        if is_duration && self.is_time == Some(false) {
            fail!(
                Type,
                "the column {} holds numbers, so a distance along it has no unit of time",
                show_text(&field.name)
            );
        }
        Ok(size)
    }

    /// Gives the value of a row, unless that is null or NaN.
    pub fn reader(&self) -> impl Fn(usize) -> Option<Point> + Sync + Copy {
        let (array, rest) = (self.near.get(), &self.rest[..]);
        let near = array.data().and_then(f64::slice).unwrap_or_default();
        move |row| {
            (array.is_valid(row) && !near[row].is_nan())
                .then(|| Point(near[row], rest.get(row).copied().unwrap_or(0.0)))
        }
    }
}
