//! Cells for an expression that converts them itself, since only it knows in which rows a bad one matters.
//!
//! If all the cells fit, they are given as values. Otherwise they stay text, and those that fit are written
//! anew, in the one way that needs no knowledge of the file.

use deckle_array::{Array, Element, Heap, bits};
use deckle_runtime::Result;

use super::column::{self, Rules, spelled};
use super::number::{self, Reading};
use super::{Converter, DayOrder, Subject, push_date, push_float, read_instant};

impl Converter {
    /// `respell` adds the text of a cell that fits, and tells whether it did.
    fn respelled<'h>(
        &self,
        cells: &Array<'h>,
        heap: &'h dyn Heap,
        respell: impl Fn(usize, &[u8], &mut Vec<u8>) -> bool + Sync,
    ) -> Result<Array<'h>> {
        let strings = cells.strings()?;
        spelled(cells.len, heap, &|row, out, _| {
            let cell = strings.get(row);
            let is_present = cells.is_valid(row) && !self.rules().is_missing(cell.trim_ascii());
            if is_present && !respell(row, cell, out) {
                out.extend_from_slice(cell);
            }
            is_present
        })
    }

    pub fn numbers_or_texts<'h>(
        &self,
        cells: &Array<'h>,
        subject: Subject<'_>,
        heap: &'h dyn Heap,
    ) -> Result<Array<'h>> {
        let strings = cells.strings()?;
        let mut decimal = self.decimals().known(subject.name);
        if decimal.is_none() {
            // Text among the numbers would hide the mark that they show.
            let is_number = |cell, mark| matches!(number::read(cell, mark), Reading::Number(_));
            let numeric = bits::collect(cells.len, heap, |row| {
                cells.is_valid(row)
                    && (is_number(strings.get(row), b'.') || is_number(strings.get(row), b','))
            })?;
            decimal = self.shown_decimal(&cells.clone().with_validity(Some(numeric)), subject)?;
        }
        let mark = decimal.or_else(|| self.decimals().common()).unwrap_or(b'.');
        let rules = Rules { decimal: Some(mark), padded: true, rounded: true, big: true, ..self.rules() };
        if let Ok(numbers) = column::floats(cells, rules, heap)? {
            return Ok(numbers);
        }
        self.respelled(cells, heap, |_, cell, out| {
            let Reading::Number(number) = number::read(cell, mark) else { return false };
            push_float(number.value, out);
            true
        })
    }

    /// Cells as dates, with whatever is finer than a millisecond dropped.
    pub fn coarse_dates<'h>(
        &self,
        cells: &Array<'h>,
        subject: Subject<'_>,
        heap: &'h dyn Heap,
    ) -> Result<Array<'h>> {
        let exact = self.instants(cells, subject, heap)?;
        Ok(exact.fields()[0].clone().with_validity(exact.validity))
    }

    pub fn dates_or_texts<'h>(
        &self,
        cells: &Array<'h>,
        subject: Subject<'_>,
        heap: &'h dyn Heap,
    ) -> Result<Array<'h>> {
        if let Ok(dates) = column::dates(cells, DayOrder::Unknown, self.rules(), heap)? {
            return Ok(dates);
        }
        let orders: &[DayOrder] = match self.is_day_first(subject.name) {
            Some(true) => &[DayOrder::DayFirst],
            Some(false) => &[DayOrder::MonthFirst],
            None => &[DayOrder::DayFirst, DayOrder::MonthFirst],
        };
        let strings = cells.strings()?;
        let fitting = bits::collect(cells.len, heap, |row| {
            cells.is_valid(row) && orders.iter().any(|&order| read_instant(strings.get(row), order).is_some())
        })?;
        let dates = self.coarse_dates(&cells.clone().with_validity(Some(fitting)), subject, heap)?;
        let millis = dates.data().and_then(f64::slice).unwrap_or_default();
        self.respelled(cells, heap, |row, _, out| {
            dates.is_valid(row) && push_date(millis[row] as i64, 0, true, out)
        })
    }
}
