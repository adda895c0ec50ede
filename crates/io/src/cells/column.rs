//! Whole columns between text and values, in parallel.

use deckle_array::{Array, Data, Element, Heap, Strings, Texts, bits, concatenate};
use deckle_runtime::{Result, parallel};

use super::number::{self, Decimal, Reading};
use super::{
    DayOrder, Digits, Facts, Formatter, Precision, has_times, packed, push_date, push_float, read_instant,
};

/// Cells in one task. A multiple of 8, so that each has whole bytes of the bitmap.
const TASK: usize = 1 << 14;

/// A column of values, or the row of the first cell that is not one.
pub type Parsed<'h> = std::result::Result<Array<'h>, usize>;

#[derive(Clone, Copy, Default)]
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
#[derive(Clone, Default)]
pub struct Survey {
    pub facts: Facts,
    pub numbers: usize,
    /// The first spellings that are no number, up to one more than [`MOST_ODD`].
    pub odd: Vec<Vec<u8>>,
}

impl Survey {
    /// Adds what later cells show.
    pub fn merge(&mut self, later: &Self) {
        later.odd.iter().for_each(|cell| self.note_odd(cell));
        (self.facts, self.numbers) = (self.facts | later.facts, self.numbers + later.numbers);
    }

    fn note_odd(&mut self, cell: &[u8]) {
        if self.odd.len() <= MOST_ODD && !self.odd.iter().any(|it| it == cell) {
            self.odd.push(cell.to_vec());
        }
    }
}

/// Unless it is `thorough`, it stops looking once the cells are sure to be plain text.
pub fn survey(cells: &Array<'_>, thorough: bool, own_marks: bool) -> Result<Survey> {
    let strings = cells.strings()?;
    let parts = parallel::map(parallel::ranges(cells.len, TASK), |rows| {
        if let Some(survey) = survey_plain(cells, strings, rows.clone()) {
            return survey;
        }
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
    let mut all = Survey::default();
    parts.iter().for_each(|part| all.merge(part));
    Ok(all)
}

/// Whether some cells are all whole numbers of up to 15 digits, with no sign and no needless zero. Such cells
/// are equal exactly if their values are.
pub fn are_plain_integers(cells: &Array<'_>, rows: std::ops::Range<usize>) -> bool {
    let Ok(Strings { bytes, offsets }) = cells.strings() else { return false };
    let (offsets, is_digits) = (&offsets[rows.start..=rows.end], |run: &[u8]| {
        run.iter().fold(true, |all, byte| all & byte.is_ascii_digit())
    });
    bytes[offsets[0] as usize..offsets[rows.len()] as usize].chunks(256).all(is_digits)
        && rows.zip(offsets.windows(2)).fold(true, |all, (row, ends)| {
            let (len, first) = (ends[1] - ends[0], bytes.get(ends[0] as usize));
            all & (len <= 15) & ((len <= 1) | (first != Some(&b'0'))) & ((len > 0) == cells.is_valid(row))
        })
}

fn survey_plain(cells: &Array<'_>, strings: Strings<'_>, rows: std::ops::Range<usize>) -> Option<Survey> {
    are_plain_integers(cells, rows.clone()).then(|| {
        let numbers = rows.filter(|&row| strings.offsets[row] < strings.offsets[row + 1]).count();
        Survey { facts: Facts::of(if numbers > 0 { b"1" } else { b"" }), numbers, odd: Vec::new() }
    })
}

/// Fills a block with the values of the cells from some row on, where that is quick, and otherwise with NaN.
type Shortcut<'a, T> = Option<&'a (dyn Fn(usize, &mut [T]) + Sync)>;

/// `value` gives `None` for a cell that is missing or that does not fit.
fn parse<'h, T: Element>(
    cells: &Array<'_>,
    rules: Rules,
    heap: &'h dyn Heap,
    node: fn(&'h [T]) -> Array<'h>,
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
        None => Ok(node(values).with_validity(validity)),
    })
}

impl Rules {
    pub(super) fn is_missing(self, cell: &[u8]) -> bool {
        cell.is_empty() || (!self.own_marks && number::is_null_mark(cell))
    }

    #[inline(always)]
    fn allow(self, number: &Decimal) -> bool {
        (self.padded | !number.padded) & (self.decimal.is_some() | !(number.has_mark | number.grouped))
    }
}

pub fn floats<'h>(cells: &Array<'_>, rules: Rules, heap: &'h dyn Heap) -> Result<Parsed<'h>> {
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
    parse(cells, rules, heap, |values| Array::numbers(f64::data(values)), Some(&shortcut), general)
}

pub fn integers<'h, T: Element + TryFrom<i128>>(
    cells: &Array<'_>,
    rules: Rules,
    heap: &'h dyn Heap,
) -> Result<Parsed<'h>> {
    let value = |cell: &[u8]| match number::read(cell, rules.decimal.unwrap_or(b'.')) {
        Reading::Number(number) if rules.allow(&number) => T::try_from(number.integer()?).ok(),
        _ => None,
    };
    parse(cells, rules, heap, |values| Array::numbers(T::data(values)), None, value)
}

pub fn bools<'h>(cells: &Array<'_>, rules: Rules, heap: &'h dyn Heap) -> Result<Parsed<'h>> {
    const WORDS: [&[u8]; 10] = [b"false", b"true", b"0", b"1", b"no", b"yes", b"f", b"t", b"n", b"y"];
    parse(cells, rules, heap, Array::bools, None, |cell| {
        WORDS.iter().position(|word| word.eq_ignore_ascii_case(cell.trim_ascii())).map(|at| at as u8 % 2)
    })
}

pub fn dates<'h>(cells: &Array<'_>, order: DayOrder, rules: Rules, heap: &'h dyn Heap) -> Result<Parsed<'h>> {
    let millis = |cell: &[u8]| read_instant(cell, order).filter(|it| it.1 == 0).map(|it| it.0 as f64);
    parse(cells, rules, heap, Array::dates, None, millis)
}

/// Tuples of a date, and of the nanoseconds past its millisecond.
pub fn instants<'h>(
    cells: &Array<'_>,
    order: DayOrder,
    rules: Rules,
    heap: &'h dyn Heap,
) -> Result<Parsed<'h>> {
    let nanos = heap.zeroed::<i32>(cells.len)?;
    let mut parsed = dates(cells, order, rules, heap)?;
    if parsed.is_err() {
        parsed = parse(cells, rules, heap, Array::dates, None, |cell| {
            read_instant(cell, order).map(|it| it.0 as f64)
        })?;
        let strings = cells.strings()?;
        if parsed.is_ok() {
            parallel::fill(nanos, |row| read_instant(strings.get(row), order).map_or(0, |it| it.1 as i32))?;
        }
    }
    Ok(parsed.map(|millis| {
        let validity = millis.validity;
        Array::tuples(cells.len, vec![millis.with_validity(None), Array::numbers(Data::I32(nanos))])
            .with_validity(validity)
    }))
}

/// Adds the text of a row, or gives false for null. It is lent a spare buffer.
type Push<'a> = &'a (dyn Fn(usize, &mut Vec<u8>, &mut Vec<u8>) -> bool + Sync);

pub(crate) fn spelled<'h>(len: usize, heap: &'h dyn Heap, push: Push<'_>) -> Result<Array<'h>> {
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
    let parts: Vec<_> = parts.iter().map(|part| Array::from_strings(part.strings())).collect();
    let joined = match len {
        0 => Texts::default().to_array(heap)?,
        _ => concatenate(&parts.iter().collect::<Vec<_>>(), heap)?,
    };
    Ok(joined.with_validity(bits::unless_full(validity, len)))
}

/// Each value as a text table would hold it.
pub fn texts<'h>(values: &Array<'h>, heap: &'h dyn Heap) -> Result<Array<'h>> {
    if values.is_text() {
        return Ok(values.clone());
    }
    formatted(values, has_times(values) == Some(true), heap)
}

/// Each value as text. `with_time` says that dates at midnight are written with their time too.
pub fn formatted<'h>(values: &Array<'h>, with_time: bool, heap: &'h dyn Heap) -> Result<Array<'h>> {
    let formatter = Formatter::new(values, with_time);
    spelled(values.len, heap, &|row, out, spare| {
        formatter.text(row, b'.', spare).map(|text| out.extend_from_slice(text)).is_some()
    })
}

/// One spelling for each value: of plain numbers, of dates that begin with the year, and of nothing.
pub fn canonical<'h>(
    cells: &Array<'h>,
    rules: Rules,
    precision: Precision,
    heap: &'h dyn Heap,
) -> Result<Array<'h>> {
    if precision == Precision::Double && are_plain_integers(cells, 0..cells.len) {
        return Ok(cells.clone());
    }
    let (strings, mark) = (cells.strings()?, rules.decimal.unwrap_or(b'.'));
    spelled(cells.len, heap, &|row, out, _| {
        let cell = if cells.is_valid(row) { strings.get(row) } else { b"" };
        match number::read(cell, mark) {
            Reading::Missing => return false,
            Reading::NullMark if !rules.own_marks => return false,
            Reading::Number(number) if !number.padded => match (precision, number.whole) {
                (Precision::Exact, _) => {
                    Digits::read(cell, mark).iter().for_each(|digits| digits.push_text(out))
                }
                (Precision::Single, _) => push_float((number.value as f32).into(), out),
                (_, Some(whole)) if whole.abs() == i128::MAX => out.extend_from_slice(cell),
                (_, Some(whole)) => out.extend_from_slice(itoa::Buffer::new().format(whole).as_bytes()),
                (_, None) => push_float(number.value, out),
            },
            Reading::Special(value) => push_float(value, out),
            _ => match read_instant(cell, DayOrder::Unknown) {
                Some((millis, nanos)) => return push_date(millis, nanos, true, out),
                None => out.extend_from_slice(cell),
            },
        }
        true
    })
}

/// Strings of bytes that order as the exact values of some numbers do, with NaN last.
pub fn ordered_numbers<'h>(cells: &Array<'h>, mark: u8, heap: &'h dyn Heap) -> Result<Array<'h>> {
    let strings = cells.strings()?;
    spelled(cells.len, heap, &|row, out, _| {
        let cell = if cells.is_valid(row) { strings.get(row) } else { b"" };
        match number::read(cell, mark) {
            Reading::Special(value) => out.push(if value < 0.0 { 0 } else { 4 + u8::from(value.is_nan()) }),
            _ => return Digits::read(cell, mark).inspect(|digits| digits.push_ordered(out)).is_some(),
        }
        true
    })
}

/// Strings of bytes that order as some dates, or some [`instants`], do.
pub fn ordered_instants<'h>(values: &Array<'h>, heap: &'h dyn Heap) -> Result<Array<'h>> {
    let millis = values.fields().first().unwrap_or(values).data().and_then(f64::slice).unwrap_or_default();
    let nanos = values.fields().get(1).and_then(Array::data).and_then(i32::slice);
    spelled(values.len, heap, &|row, out, _| {
        out.extend((millis[row] as i64 as u64 ^ 1 << 63).to_be_bytes());
        out.extend(nanos.map_or(0, |nanos| nanos[row]).to_be_bytes());
        values.is_valid(row)
    })
}
