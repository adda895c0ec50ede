//! Writes CSV and TSV. A line that only passes through is copied, not split and joined.

use std::sync::OnceLock;

use deckle_array::{Array, Item, show_text};
use deckle_io::Warn;
use deckle_io::output::Output;
use deckle_io::text::write::{Rows, Style, Written, header, rows};
use deckle_runtime::Result;

use super::spelling::{BYTE_ORDER_MARK, encoded, values, with_time};
use super::typing::{Target, typed};
use super::{WriteOptions, Wrote};
use crate::batch::{Batch, Live};
use crate::flow::{Sink, Turn};
use crate::plan::{Plan, with};

/// The rows that are looked at for a decimal comma.
const SAMPLE_ROWS: usize = 2000;

fn has_decimal_comma(cell: &[u8]) -> bool {
    let text = String::from_utf8_lossy(cell);
    let Some((whole, rest)) = text.strip_prefix(['-', '+', '−']).unwrap_or(&text).split_once(',') else {
        return false;
    };
    let (fraction, exponent) = rest.split_once(['e', 'E']).unwrap_or((rest, "0"));
    let is_grouped = whole.chars().all(|it| it.is_ascii_digit() || it.is_whitespace() || ".'’".contains(it));
    is_grouped
        && !fraction.is_empty()
        && fraction.bytes().all(|it| it.is_ascii_digit())
        && exponent.parse::<i32>().is_ok()
}

fn keeps_commas(column: &Array<'_>) -> bool {
    (0..column.len.min(SAMPLE_ROWS))
        .any(|row| matches!(column.item(row), Item::Text(cell) if has_decimal_comma(cell)))
}

pub fn write(
    plan: Plan,
    options: &WriteOptions,
    output: &mut Output,
    warn: &Warn,
    wrote: Wrote<'_>,
) -> Result<()> {
    let &WriteOptions { delimiter, has_header, is_spreadsheet, is_utf16, .. } = options;
    let fields = plan.schema.fields().to_vec();
    let names: Vec<_> = fields.iter().map(|it| &*it.name).collect();
    // A file with both marks would be misread: beside 1.5, the cell 1,500 is fifteen hundred.
    let may_keep_commas =
        options.decimal.is_none() && plan.files.as_ref().is_some_and(|it| it.decimal_mark() == Some(b','));
    let lines = plan.schema.lines.clone().filter(|lines| {
        let is_prefix =
            lines.columns.iter().copied().eq(fields.iter().map(|it| it.slot).take(lines.columns.len()));
        is_prefix && lines.delimiter == delimiter && has_header && !is_spreadsheet && !may_keep_commas
    });
    let spelled = &fields[lines.as_ref().map_or(0, |it| it.columns.len())..];
    let live = with(&lines.iter().map(|it| it.slot).collect::<Live>(), spelled);

    let decimal = options.decimal.unwrap_or(b'.');
    let style = Style {
        delimiter,
        decimal,
        guard: is_spreadsheet,
        finds_formulas: options.warns && !is_spreadsheet,
        starts_file: false,
    };
    let (times, first) = (vec![OnceLock::new(); spelled.len()], OnceLock::new());
    let prepare = |batch: Batch, turn: &Turn| {
        let columns = spelled.iter().map(|field| values(&batch, field)).collect::<Result<Vec<_>>>()?;
        let mut style = style;
        if batch.len > 0 {
            let decide = || {
                style.starts_file = !has_header;
                Ok(if may_keep_commas && columns.iter().any(|it| keeps_commas(it.get())) {
                    b','
                } else {
                    decimal
                })
            };
            style.decimal = *turn.settle(&first, decide)?;
        }
        let copied =
            lines.as_ref().filter(|_| batch.len > 0).map(|it| batch.get(it.slot)?.values()).transpose()?;
        let table = Rows {
            len: batch.len,
            lines: copied
                .as_ref()
                .map(|it| it.get().strings())
                .transpose()?
                .map(|it| (it, fields.len() - spelled.len())),
            columns: columns
                .iter()
                .zip(&times)
                .map(|(it, first)| Ok((it.get(), with_time(it.get(), first, turn)?)))
                .collect::<Result<_>>()?,
        };
        let Written { bytes, formula } = rows(&table, &style)?;
        Ok((Written { bytes: encoded(bytes, is_utf16), formula }, batch.len))
    };

    let mut is_quiet = !style.finds_formulas;
    let mut tell = |cell: String| {
        if !std::mem::replace(&mut is_quiet, true) {
            warn(format!(
                "a spreadsheet would run {cell} as a formula; the option `spreadsheet` guards such cells"
            ));
        }
    };
    let mut is_started = false;
    let mut take = |(Written { bytes, formula }, len): (Written, usize)| {
        if !std::mem::replace(&mut is_started, true) {
            // Without the mark, zeros in the first line would be taken for UTF-16.
            if is_utf16 || is_spreadsheet || (has_header && names.iter().any(|name| name.contains('\0'))) {
                output.write(&encoded(BYTE_ORDER_MARK.into(), is_utf16))?;
            }
            if has_header {
                let Written { bytes, formula } = header(&names, &style);
                formula.into_iter().for_each(|(_, name)| tell(format!("the name {}", show_text(name))));
                output.write(&encoded(bytes, is_utf16))?;
            }
        }
        formula.into_iter().for_each(|(at, cell)| {
            tell(format!("{}, in the column {},", show_text(cell), show_text(names[at])))
        });
        output.write(&bytes).and_then(|()| wrote(output, len)).map(|()| true)
    };
    typed(plan, Target::Cells, live)?.drain(Sink { step: None, prepare: &prepare, take: &mut take })
}
