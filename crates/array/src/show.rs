//! Values as messages show them, which is as Node's `inspect` does.

use std::fmt::Write;

use crate::{Array, Data, Item, Layout, Logical};

const MOST_CHARACTERS: usize = 60;
const MOST_ITEMS: usize = 8;

/// A string in quotes, on one line, and cut short if it is long.
pub fn show_text(text: impl AsRef<[u8]>) -> String {
    let text = String::from_utf8_lossy(text.as_ref());
    let shown: String = text.chars().take(MOST_CHARACTERS).collect();
    let quote = ['\'', '"', '`'].into_iter().find(|&quote| !shown.contains(quote)).unwrap_or('\'');
    let mut out = String::from(quote);
    for character in shown.chars() {
        let _ = match character {
            '\n' | '\r' | '\t' | '\\' => write!(out, "{}", character.escape_default()),
            _ if character == quote => write!(out, "\\{quote}"),
            _ if character.is_control() => write!(out, "\\x{:02X}", u32::from(character)),
            _ => out.write_char(character),
        };
    }
    match text.chars().count().saturating_sub(MOST_CHARACTERS) {
        0 => format!("{out}{quote}"),
        more => format!("{out}{quote}... {more} more character{}", if more > 1 { "s" } else { "" }),
    }
}

fn listed(items: impl ExactSizeIterator<Item = String>, [open, close]: [char; 2]) -> String {
    let rest = if items.len() > MOST_ITEMS { ", …" } else { "" };
    match items.take(MOST_ITEMS).collect::<Vec<_>>().join(", ") {
        all if all.is_empty() => format!("{open}{close}"),
        all => format!("{open} {all}{rest} {close}"),
    }
}

/// An instant in the years 0 to 9999, by Howard Hinnant's algorithm for civil dates.
fn show_date(millis: i64) -> String {
    let (days, time) = (millis.div_euclid(86_400_000) + 719_468, millis.rem_euclid(86_400_000));
    let in_era = days.rem_euclid(146_097);
    let year = (in_era - in_era / 1460 + in_era / 36_524 - in_era / 146_096) / 365;
    let in_year = in_era - (365 * year + year / 4 - year / 100);
    let from_march = (5 * in_year + 2) / 153;
    let (day, month) = (in_year - (153 * from_march + 2) / 5 + 1, (from_march + 2) % 12 + 1);
    let year = year + 400 * days.div_euclid(146_097) + i64::from(month <= 2);
    let (hour, minute, second) = (time / 3_600_000, time / 60_000 % 60, time / 1000 % 60);
    format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{:03}Z", time % 1000)
}

impl Array<'_> {
    /// One item, for a message.
    pub fn show(&self, at: usize) -> String {
        match (&self.layout, &self.logical) {
            _ if self.is_null(at) => "null".into(),
            (Layout::Numbers(Data::U8(values)), Logical::Bool) => (values[at] != 0).to_string(),
            (Layout::Numbers(Data::F64(values)), Logical::Date) => show_date(values[at] as i64),
            (Layout::Numbers(data), _) => {
                format!("{}{}", data.get(at), if data.dtype().is_wide() { "n" } else { "" })
            }
            (Layout::Lists { bounds, items }, _) => {
                listed(bounds.range(at).map(|at| items.show(at)), ['[', ']'])
            }
            (Layout::Fields(fields), Logical::Record(names)) => listed(
                names.iter().zip(fields).map(|(name, it)| format!("{name}: {}", it.show(at))),
                ['{', '}'],
            ),
            (Layout::Fields(fields), _) => listed(fields.iter().map(|it| it.show(at)), ['[', ']']),
            (Layout::Mixed { tags, positions, variants }, _) => {
                variants[usize::from(tags[at])].show(positions[at] as usize)
            }
            (Layout::Strings { .. }, _) => match self.item(at) {
                Item::Text(text) => show_text(text),
                _ => String::new(),
            },
        }
    }

    /// The first item that is not null, for a message.
    pub fn show_first(&self) -> String {
        (0..self.len).find(|&at| !self.is_null(at)).map_or("null".into(), |at| self.show(at))
    }
}
