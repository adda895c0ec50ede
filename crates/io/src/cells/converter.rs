//! Gives the columns of one file the types that are asked for, and remembers how the file spells values.

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, MutexGuard};

use deckle_array::{
    Arena, Array, Bounds, DType, Element, Family, Heap, Item, Layout, Logical, Owned, convert, show_text,
};
use deckle_runtime::{Code, Error, Result, error, lock};

use super::column::{self, MOST_ODD, Parsed, Rules, Survey};
use super::decimal_marks::DecimalMarks;
use super::{DayOrder, Facts, Kind, Precision, Type, Verdict};
use crate::Warn;

/// How a file spells its values, as far as that is known.
#[derive(Default)]
pub struct Spelling {
    /// Whether every cell is text, whose type is yet to be found.
    pub is_text: bool,
    /// The decimal mark of every column, if it was given.
    pub decimal: Option<u8>,
    /// The facts of each column's first cells.
    pub samples: Vec<(String, Facts)>,
    /// The columns that the file itself says are text.
    pub texts: HashSet<String>,
    pub semicolons: bool,
    pub day_first: Option<bool>,
    /// Whether the user has named the marks for null, so that `NA` and its kin are text.
    pub own_marks: bool,
}

/// The column that is being converted.
#[derive(Clone, Copy, Default)]
pub struct Subject<'a> {
    pub name: &'a str,
    /// Whether the type came from earlier batches, and not from the user.
    pub inferred: bool,
    /// Whether earlier rows may be still to come. What such rows show may not be remembered, so a conversion
    /// that would learn something fails with [`out_of_turn`].
    pub is_ahead: bool,
    /// Added to the error for a cell that is no number.
    pub advice: &'a str,
}

/// When text among a column's numbers is worth a warning.
#[derive(Clone, Copy, PartialEq)]
pub enum Oddity {
    Never,
    /// If it may stand for a missing value, as `.`, `-` and `n.a.` do.
    Marks,
    Always,
}

/// The error of work that must wait until all the rows before it are done.
pub fn out_of_turn() -> Error {
    Error::new(Code::Internal, "a batch was taken out of turn")
}

pub struct Converter {
    pub spelling: Spelling,
    decimals: Mutex<DecimalMarks>,
    day_first: Mutex<HashMap<String, bool>>,
    pub warn: Warn,
}

fn may_be_mark(cell: &[u8]) -> bool {
    (1..=16).contains(&String::from_utf8_lossy(cell).chars().count()) && !cell.iter().any(u8::is_ascii_digit)
}

/// The error has the cell's row, for whoever knows where that is.
fn refuse(cells: &Array<'_>, row: usize, subject: Subject<'_>, problem: &str) -> Error {
    error!(Parse, "column {}: {} {problem}", show_text(subject.name), cells.show(row))
        .with(|it| (it.row, it.column) = (Some(row), Some(subject.name.into())))
        .with(|it| it.cell = if let Item::Text(cell) = cells.item(row) { Some(cell.to_vec()) } else { None })
}

fn misfit(cells: &Array<'_>, row: usize, subject: Subject<'_>, ty: &Type) -> Error {
    let wanted = match ty {
        Type::Number => "a number".into(),
        Type::Date => "a date, to the millisecond".into(),
        Type::Bool => "true or false".into(),
        _ => format!("of type {ty}"),
    };
    let is_mark = matches!(cells.item(row), Item::Text(cell) if may_be_mark(cell));
    let advice = [
        (subject.inferred, ", as the first batch was; set the column's type with the option `types`"),
        (is_mark, "; if it marks a missing value, list it in the option `nullValues`"),
        (*ty == Type::Number, subject.advice),
    ];
    let advice: String = advice.into_iter().filter(|it| it.0).map(|it| it.1).collect();
    refuse(cells, row, subject, &format!("is not {wanted}{advice}"))
}

/// Refuses the first value that is of another kind than `ty`, if there is one.
fn refuse_unlike(values: &Array<'_>, subject: Subject<'_>, ty: &Type) -> Result<()> {
    let family = match ty {
        Type::Bool => Family::Bool,
        Type::Date => Family::Date,
        Type::List(_) => Family::List,
        _ => Family::Number,
    };
    let family_at = |row: usize| match &values.layout {
        Layout::Mixed { tags, variants, .. } => variants[usize::from(tags[row])].family(),
        _ => values.family(),
    };
    let unlike = (0..values.len).find(|&row| !values.is_null(row) && family_at(row) != family);
    unlike.map_or(Ok(()), |row| Err(misfit(values, row, subject, ty)))
}

/// Numbers, booleans or dates as another of those, as assigning to a typed array converts them.
fn cast<'h>(values: &Array<'h>, ty: &Type, heap: &'h dyn Heap) -> Result<Array<'h>> {
    let Some(data) = values.data() else { return Ok(values.clone()) };
    let array = match *ty {
        Type::Bool => {
            let truths = heap.zeroed(values.len)?;
            convert::truth(data, truths)?;
            Array::bools(truths)
        }
        Type::Real(dtype) if dtype == data.dtype() => Array::numbers(data),
        Type::Real(dtype) => Array::numbers(data.cast(dtype, heap)?),
        _ => Array { logical: Logical::Date, ..Array::numbers(data.cast(DType::F64, heap)?) },
    };
    Ok(array.with_validity(values.validity))
}

impl Converter {
    pub fn new(spelling: Spelling, warn: Warn) -> Self {
        let Spelling { decimal, semicolons, own_marks, ref samples, .. } = spelling;
        let decimals = Mutex::new(DecimalMarks::new(decimal, semicolons, own_marks, samples));
        Self { spelling, decimals, day_first: Mutex::default(), warn }
    }

    /// One for values that come from no file.
    pub fn plain(is_text: bool) -> Self {
        Self::new(Spelling { is_text, ..Spelling::default() }, std::sync::Arc::new(|_| {}))
    }

    pub fn decimals(&self) -> MutexGuard<'_, DecimalMarks> {
        lock(&self.decimals)
    }

    pub(super) fn rules(&self) -> Rules {
        Rules { own_marks: self.spelling.own_marks, ..Rules::default() }
    }

    /// What some cells show of their type.
    pub fn survey(&self, cells: &Array<'_>) -> Result<Survey> {
        column::survey(cells, false, self.spelling.own_marks)
    }

    fn settle(&self, subject: Subject<'_>, verdict: &Verdict, is_guess: bool) -> Result<()> {
        if subject.is_ahead {
            let is_new = verdict.decimal.is_some() && self.decimals().known(subject.name) != verdict.decimal;
            return if is_new { Err(out_of_turn()) } else { Ok(()) };
        }
        let warning = self.decimals().settle(subject.name, verdict, is_guess);
        warning.into_iter().for_each(&*self.warn);
        Ok(())
    }

    /// The type that a text column has, or `None` if it is empty. One whose decimal mark is in doubt is
    /// [`Type::Number`], and fails when it is read.
    pub fn infer(&self, subject: Subject<'_>, survey: &Survey, oddity: Oddity) -> Result<Option<Type>> {
        if self.spelling.texts.contains(subject.name) {
            return Ok(Some(Type::Text));
        }
        let verdict = self.decimals().judge(subject.name, survey.facts);
        if verdict.kind != Kind::Text {
            self.settle(subject, &verdict, true)?;
            return Ok(match verdict.kind {
                _ if verdict.ambiguous => Some(Type::Number),
                Kind::Empty => None,
                Kind::Integer => Some(Type::Real(DType::I64)),
                _ => Some(Type::FLOAT),
            });
        }
        let Survey { odd, numbers, .. } = survey;
        let is_told =
            oddity == Oddity::Always || (oddity == Oddity::Marks && odd.iter().all(|it| may_be_mark(it)));
        if is_told && (1..=MOST_ODD).contains(&odd.len()) && *numbers >= 2 * odd.len() {
            (self.warn)(format!(
                "the column {} is taken as text, since it holds {} among its numbers; if {} a missing value, give the option `nullValues`",
                show_text(subject.name),
                odd.iter().map(show_text).collect::<Vec<_>>().join(" and "),
                if odd.len() > 1 { "those mark" } else { "that marks" }
            ));
        }
        Ok(Some(Type::Text))
    }

    /// Some values as another type. An error about one of them has its row.
    pub fn convert(&self, values: &Owned, ty: &Type, subject: Subject<'_>) -> Result<Owned> {
        if Type::of(values.get()) == *ty {
            return Ok(values.clone());
        }
        values.derive(|values, heap| self.convert_in(values, ty, subject, heap))
    }

    pub fn convert_in<'h>(
        &self,
        values: &Array<'h>,
        ty: &Type,
        subject: Subject<'_>,
        heap: &'h dyn Heap,
    ) -> Result<Array<'h>> {
        match ty {
            _ if matches!(ty, Type::Any | Type::Complex) || *ty.innermost() == Type::Record => {
                Ok(values.clone())
            }
            Type::Text => column::texts(values, heap),
            Type::Auto if !self.spelling.is_text || !values.is_text() => Ok(values.clone()),
            Type::Auto => {
                let found = self.infer(subject, &self.survey(values)?, Oddity::Marks)?;
                self.convert_in(values, &found.unwrap_or(Type::FLOAT), subject, heap)
            }
            &Type::Canonical(precision) => self.canonical(values, precision, subject, heap),
            Type::List(items) => self.lists(values, items, subject, heap),
            Type::Number if values.as_lists().is_some() => self.lists(values, ty, subject, heap),
            _ if values.data().is_some() => self.renumber(values, ty, subject, heap),
            _ if values.family() == Family::Complex && *ty == Type::Number => Ok(values.clone()),
            _ => {
                if subject.inferred && !self.spelling.is_text {
                    refuse_unlike(values, subject, ty)?;
                }
                let cells = column::texts(values, heap)?;
                let parsed = match ty {
                    Type::Date => {
                        self.dates(&cells, subject, |order| column::dates(&cells, order, self.rules(), heap))?
                    }
                    Type::Bool => column::bools(&cells, self.rules(), heap)?,
                    _ => return self.numbers(&cells, ty, subject, heap),
                };
                parsed.map_err(|row| misfit(&cells, row, subject, ty))
            }
        }
    }

    fn canonical<'h>(
        &self,
        values: &Array<'h>,
        precision: Precision,
        subject: Subject<'_>,
        heap: &'h dyn Heap,
    ) -> Result<Array<'h>> {
        let cells = column::texts(values, heap)?;
        let decimal = if values.is_text() { self.shown_decimal(&cells, subject)? } else { Some(b'.') };
        column::canonical(&cells, Rules { decimal, ..self.rules() }, precision, heap)
    }

    fn renumber<'h>(
        &self,
        values: &Array<'h>,
        ty: &Type,
        subject: Subject<'_>,
        heap: &'h dyn Heap,
    ) -> Result<Array<'h>> {
        if *ty == Type::Number || *ty == Type::of(values) {
            return Ok(values.clone());
        }
        if subject.inferred && (matches!(ty, Type::Bool | Type::Date) || values.family() != Family::Number) {
            refuse_unlike(values, subject, ty)?;
        }
        let converted = cast(values, ty, heap)?;
        let may_round = matches!(ty, Type::Real(dtype) if dtype.is_float()) && !subject.inferred;
        if let (Some(before), Some(after), false) = (values.data(), converted.data(), may_round)
            && let Some(row) = convert::first_change(before, after, values.validity)?
        {
            return Err(misfit(values, row, subject, ty));
        }
        Ok(converted)
    }

    fn lists<'h>(
        &self,
        values: &Array<'h>,
        item_type: &Type,
        subject: Subject<'_>,
        heap: &'h dyn Heap,
    ) -> Result<Array<'h>> {
        let Some((bounds, items)) = values.trimmed(heap)? else {
            refuse_unlike(values, subject, &Type::List(item_type.clone().into()))?;
            let none = self.convert_in(&Array::nulls(0, heap)?, item_type, subject, heap)?;
            let lists = Array::lists(values.len, Bounds::Offsets(heap.zeroed(values.len + 1)?), none);
            return Ok(lists.with_validity(Array::nulls(values.len, heap)?.validity));
        };
        let owner = |item: usize| (0..values.len).find(|&row| bounds.start(row + 1) > item);
        let items = (self.convert_in(&items, item_type, subject, heap))
            .map_err(|error| error.with(|it| it.row = it.row.and_then(owner)))?;
        Ok(Array::lists(values.len, bounds, items).with_validity(values.validity))
    }

    fn judge(&self, cells: &Array<'_>, name: &str) -> Result<Verdict> {
        let facts = column::survey(cells, true, self.spelling.own_marks)?.facts;
        Ok(self.decimals().judge(name, facts))
    }

    /// The decimal mark of a column, if it is known or these cells show it.
    pub fn shown_decimal(&self, cells: &Array<'_>, subject: Subject<'_>) -> Result<Option<u8>> {
        let known = self.decimals().known(subject.name);
        if known.is_some() || memchr::memchr2(b'.', b',', cells.strings()?.bytes).is_none() {
            return Ok(known);
        }
        self.settle(subject, &self.judge(cells, subject.name)?, false)?;
        Ok(self.decimals().known(subject.name))
    }

    fn numbers<'h>(
        &self,
        cells: &Array<'h>,
        ty: &Type,
        subject: Subject<'_>,
        heap: &'h dyn Heap,
    ) -> Result<Array<'h>> {
        let is_free = *ty == Type::Number;
        let attempt = |dtype, rules| match dtype {
            DType::U64 => column::integers::<u64>(cells, rules, heap),
            DType::F32 | DType::F64 => column::floats(cells, rules, heap),
            _ => column::integers::<i64>(cells, rules, heap),
        };
        let dtype = if let Type::Real(dtype) = *ty { dtype } else { DType::F64 };
        let decimal = self.decimals().known(subject.name);
        let rules = Rules {
            decimal,
            padded: !subject.inferred,
            rounded: !subject.inferred && !is_free,
            big: !is_free,
            ..self.rules()
        };
        let mut parsed = attempt(dtype, rules)?;
        if parsed.is_err() {
            let decimal = self.shown_decimal(cells, subject)?;
            let is_wide = is_free && self.judge(cells, subject.name)?.wide;
            parsed =
                attempt(if is_wide { DType::I64 } else { dtype }, Rules { decimal, big: true, ..rules })?;
        }
        let values = match parsed {
            Ok(values) if is_free => return Ok(values),
            Ok(values) => values,
            Err(row) => return Err(self.explain(cells, row, subject, ty)?),
        };
        match if dtype.is_float() { None } else { values.first_misfit(dtype)? } {
            Some(row) => Err(misfit(cells, row, subject, ty)),
            None => cast(&values, ty, heap),
        }
    }

    fn explain(&self, cells: &Array<'_>, row: usize, subject: Subject<'_>, ty: &Type) -> Result<Error> {
        let arena = Arena::default();
        let cell = cells.take(&[row as i32], &arena)?;
        let Verdict { ambiguous, has_numbers, .. } = self.judge(&cell, subject.name)?;
        let decimal = self.decimals().known(subject.name);
        let lenient = Rules { decimal, padded: true, rounded: true, big: true, ..self.rules() };
        let problem = if ambiguous {
            "could have a decimal mark or a mark between thousands; give the decimal mark with the option `decimal`".into()
        } else if has_numbers && column::floats(&cell, lenient, &arena)?.is_err() {
            format!(
                "is not a number with the decimal mark '{}'; the option `decimal` sets it",
                char::from(decimal.unwrap_or(b'.'))
            )
        } else if has_numbers && *ty == Type::Number && !subject.inferred {
            "has more digits than float64 holds; to allow rounding, ask for float64 with the option `types`"
                .into()
        } else {
            return Ok(misfit(cells, row, subject, ty));
        };
        Ok(refuse(cells, row, subject, &problem))
    }

    /// Cells as instants to the nanosecond: tuples of a date and of the nanoseconds past its millisecond.
    pub fn instants<'h>(
        &self,
        cells: &Array<'h>,
        subject: Subject<'_>,
        heap: &'h dyn Heap,
    ) -> Result<Array<'h>> {
        self.dates(cells, subject, |order| column::instants(cells, order, self.rules(), heap))?
            .map_err(|row| refuse(cells, row, subject, "is not a date"))
    }

    /// Whether a column's dates start with the day, if that is given or has shown.
    pub(super) fn is_day_first(&self, name: &str) -> Option<bool> {
        self.spelling.day_first.or_else(|| lock(&self.day_first).get(name).copied())
    }

    fn dates<'h>(
        &self,
        cells: &Array<'_>,
        subject: Subject<'_>,
        parse: impl Fn(DayOrder) -> Result<Parsed<'h>>,
    ) -> Result<Parsed<'h>> {
        let known = self.is_day_first(subject.name);
        let order = |day_first| if day_first { DayOrder::DayFirst } else { DayOrder::MonthFirst };
        let sure = parse(known.map_or(DayOrder::Unknown, order))?;
        if sure.is_ok() || known.is_some() {
            return Ok(sure);
        }
        match (parse(order(true))?, parse(order(false))?) {
            (Err(day), Err(month)) => Ok(Err(day.max(month))),
            (Ok(day), Ok(month)) => {
                let [a, b] = [&day, &month]
                    .map(|it| it.fields().first().unwrap_or(it).data().unwrap_or(f64::data(&[])));
                let doubt = "could be day first or month first; say which with the option `dateOrder`";
                match convert::first_change(a, b, day.validity)? {
                    Some(row) => {
                        Err(refuse(cells, row, subject, doubt).with(|it| it.option = Some("dateOrder")))
                    }
                    None => Ok(Ok(day)),
                }
            }
            _ if subject.is_ahead => Err(out_of_turn()),
            (day, month) => {
                lock(&self.day_first).insert(subject.name.into(), day.is_ok());
                Ok(day.or(month))
            }
        }
    }
}
