//! Whole columns between text and values, in parallel.

use deckle_array::{Element, Heap, bits};
use deckle_runtime::{Result, parallel};

use super::number::{self, Decimal, Reading};
use super::{DayOrder, Facts, Formatter, date, packed, push_date, push_float};
use crate::tree::Texts;
use crate::{Node, Tree};

/// Cells in one task. A multiple of 8, so that each has whole bytes of the bitmap.
const TASK: usize = 1 << 14;

/// A column of values, or the row of the first cell that is not one.
pub type Parsed<'h> = std::result::Result<Tree<'h>, usize>;

#[derive(Clone, Copy)]
pub struct Rules {
    /// With none, a cell must mean the same under both marks.
    pub decimal: Option<u8>,
    /// Whether a cell such as 007 is a number.
    pub padded: bool,
    /// Whether an integer may change on its way into a float.
    pub rounded: bool,
    /// Whether a float may hold an integer past 2^53.
    pub big: bool,
    /// Whether NA and its kin are text, because the user has named other marks for null.
    pub own_marks: bool,
}

/// A column with more spellings of text than this is not one of numbers with a few odd cells.
pub const MOST_ODD: usize = 3;

/// What the cells of a column show.
#[derive(Default)]
pub struct Survey {
    pub facts: Facts,
    pub numbers: usize,
    /// The first spellings that are no number, up to one more than [`MOST_ODD`].
    pub odd: Vec<Vec<u8>>,
}

impl Survey {
    fn note_odd(&mut self, cell: &[u8]) {
        if self.odd.len() <= MOST_ODD && !self.odd.iter().any(|it| it == cell) {
            self.odd.push(cell.to_vec());
        }
    }
}

/// Unless it is `thorough`, it stops looking once the cells are sure to be plain text.
pub fn survey(cells: &Tree<'_>, thorough: bool, own_marks: bool) -> Result<Survey> {
    let strings = cells.strings()?;
    let parts = parallel::map(parallel::ranges(cells.len, TASK), |rows| {
        let mut survey = Survey::default();
        for cell in rows.filter(|&row| cells.is_valid(row)).map(|row| strings.get(row)) {
            if survey.odd.iter().any(|it| it == cell) {
                continue;
            }
            let facts = Facts::of(cell);
            survey.facts = survey.facts | facts;
            if !facts.is_odd(own_marks) {
                survey.numbers += usize::from(facts.is_number());
                continue;
            }
            survey.note_odd(cell);
            if survey.odd.len() > MOST_ODD && !thorough {
                break;
            }
        }
        survey
    })?;
    Ok(parts.into_iter().fold(Survey::default(), |mut all, part| {
        part.odd.iter().for_each(|cell| all.note_odd(cell));
        Survey { facts: all.facts | part.facts, numbers: all.numbers + part.numbers, ..all }
    }))
}

/// Fills a block with the values of the cells from some row on, where that is quick, and otherwise with NaN.
type Shortcut<'a, T> = Option<&'a (dyn Fn(usize, &mut [T]) + Sync)>;

/// `value` gives `None` for a cell that is missing or that does not fit.
fn parse<'h, T: Element>(
    cells: &Tree<'_>,
    rules: Rules,
    heap: &'h dyn Heap,
    node: fn(&'h [T]) -> Node<'h>,
    shortcut: Shortcut<'_, T>,
    value: impl Fn(&[u8]) -> Option<T> + Sync,
) -> Result<Parsed<'h>> {
    let strings = cells.strings()?;
    let (values, validity) = (heap.zeroed::<T>(cells.len)?, heap.zeroed::<u8>(cells.len.div_ceil(8))?);
    let tasks = parallel::chunks(values, TASK).zip(validity.chunks_mut(TASK / 8));
    let misfits = parallel::map(tasks, |((start, values), validity)| {
        validity.fill(u8::MAX);
        for (first, block) in parallel::chunks(values, packed::BLOCK) {
            let is_open = |value: &T| shortcut.is_none() | value.number().is_nan();
            shortcut.inspect(|fill| fill(start + first, block));
            if cells.validity.is_none() && !block.iter().fold(false, |any, value| any | is_open(value)) {
                continue;
            }
            for (at, out) in
                (first..).zip(block).filter(|(at, out)| is_open(out) || !cells.is_valid(start + at))
            {
                let cell = if cells.is_valid(start + at) { strings.get(start + at) } else { b"" };
                match value(cell) {
                    Some(value) => *out = value,
                    None if rules.is_missing(cell.trim_ascii()) => {
                        *out = T::default();
                        validity[at / 8] &= !(1 << (at % 8));
                    }
                    None => return Some(start + at),
                }
            }
        }
        None
    })?;
    let validity = (bits::count(validity, cells.len) < cells.len).then_some(&*validity);
    Ok(match misfits.into_iter().flatten().next() {
        Some(row) => Err(row),
        None => Ok(Tree { len: cells.len, validity, node: node(values) }),
    })
}

impl Rules {
    fn is_missing(self, cell: &[u8]) -> bool {
        cell.is_empty() || (!self.own_marks && number::is_null_mark(cell))
    }

    #[inline(always)]
    fn allow(self, number: &Decimal) -> bool {
        (self.padded | !number.padded) & (self.decimal.is_some() | !(number.has_mark | number.grouped))
    }
}

pub fn floats<'h>(cells: &Tree<'_>, rules: Rules, heap: &'h dyn Heap) -> Result<Parsed<'h>> {
    let mark = rules.decimal.unwrap_or(b'.');
    let general = |cell: &[u8]| match number::read(cell, mark) {
        Reading::Number(number) if rules.allow(&number) => {
            let fits = !number.is_big() || (rules.big && (rules.rounded || !number.is_rounded()));
            fits.then_some(number.value)
        }
        Reading::Special(value) => Some(value),
        _ => None,
    };
    let (strings, allowed) =
        (cells.strings()?, packed::Allowed { mark: rules.decimal, padded: rules.padded });
    let shortcut = |start, out: &mut [f64]| packed::parse(strings, start, allowed, out);
    parse(cells, rules, heap, |values| Node::Numbers(f64::data(values)), Some(&shortcut), general)
}

pub fn integers<'h, T: Element + TryFrom<i128>>(
    cells: &Tree<'_>,
    rules: Rules,
    heap: &'h dyn Heap,
) -> Result<Parsed<'h>> {
    let value = |cell: &[u8]| match number::read(cell, rules.decimal.unwrap_or(b'.')) {
        Reading::Number(number) if rules.allow(&number) => T::try_from(number.integer()?).ok(),
        _ => None,
    };
    parse(cells, rules, heap, |values| Node::Numbers(T::data(values)), None, value)
}

pub fn bools<'h>(cells: &Tree<'_>, rules: Rules, heap: &'h dyn Heap) -> Result<Parsed<'h>> {
    const WORDS: [&[u8]; 10] = [b"false", b"true", b"0", b"1", b"no", b"yes", b"f", b"t", b"n", b"y"];
    parse(cells, rules, heap, Node::Bools, None, |cell| {
        WORDS.iter().position(|word| word.eq_ignore_ascii_case(cell.trim_ascii())).map(|at| at as u8 % 2)
    })
}

pub fn dates<'h>(cells: &Tree<'_>, order: DayOrder, rules: Rules, heap: &'h dyn Heap) -> Result<Parsed<'h>> {
    parse(cells, rules, heap, Node::Dates, None, |cell| date::read(cell, order))
}

/// Adds the text of a row, or gives false for null. It is lent a spare buffer.
type Push<'a> = &'a (dyn Fn(usize, &mut Vec<u8>, &mut Vec<u8>) -> bool + Sync);

pub(crate) fn spelled<'h>(len: usize, heap: &'h dyn Heap, push: Push<'_>) -> Result<Tree<'h>> {
    let validity = heap.zeroed::<u8>(len.div_ceil(8))?;
    let parts =
        parallel::map(parallel::ranges(len, TASK).zip(validity.chunks_mut(TASK / 8)), |(rows, validity)| {
            let (mut texts, mut spare) = (Texts::default(), Vec::new());
            for (at, row) in rows.enumerate() {
                validity[at / 8] |= u8::from(push(row, &mut texts.bytes, &mut spare)) << (at % 8);
                texts.close();
            }
            texts
        })?;
    let strings = Texts::join(&parts.iter().collect::<Vec<_>>(), heap)?;
    let validity = (bits::count(validity, len) < len).then_some(&*validity);
    Ok(Tree { len, validity, node: Node::Strings(strings) })
}

/// Each value as a text table would hold it.
pub fn texts<'h>(values: &Tree<'_>, heap: &'h dyn Heap) -> Result<Tree<'h>> {
    let formatter = Formatter::new(values);
    spelled(values.len, heap, &|row, out, spare| {
        formatter.text(row, b'.', spare).map(|text| out.extend_from_slice(text)).is_some()
    })
}

/// One spelling for each value: of plain numbers, of dates that begin with the year, and of nothing.
pub fn canonical<'h>(cells: &Tree<'_>, rules: Rules, heap: &'h dyn Heap) -> Result<Tree<'h>> {
    let strings = cells.strings()?;
    spelled(cells.len, heap, &|row, out, _| {
        let cell = if cells.is_valid(row) { strings.get(row) } else { b"" };
        match number::read(cell, rules.decimal.unwrap_or(b'.')) {
            Reading::Missing => return false,
            Reading::NullMark if !rules.own_marks => return false,
            Reading::Number(number) if !number.padded => match number.whole {
                Some(whole) if whole.abs() == i128::MAX => out.extend_from_slice(cell),
                Some(whole) => out.extend_from_slice(itoa::Buffer::new().format(whole).as_bytes()),
                None => push_float(number.value, out),
            },
            Reading::Special(value) => push_float(value, out),
            _ => match date::read(cell, DayOrder::Unknown) {
                Some(millis) => return push_date(millis as i64, 0, true, out),
                None => out.extend_from_slice(cell),
            },
        }
        true
    })
}
