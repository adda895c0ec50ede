//! Arrays as JSON.

use std::io::Write;

use deckle_array::{Array, Data, Layout, Logical, Number};

use crate::cells::{push_millis, push_number};

/// Writes the items of an array. As in `JSON.stringify`, NaN and the infinities become null.
pub struct Writer<'a> {
    array: &'a Array<'a>,
    /// For the items of lists, for fields, or for variants. A field has its key, ready to write.
    parts: Vec<(Vec<u8>, Self)>,
    with_time: bool,
}

fn push_string(text: &[u8], out: &mut Vec<u8>) {
    let is_special = |byte: &u8| (*byte < b' ') | (*byte == b'"') | (*byte == b'\\');
    out.push(b'"');
    let mut rest = text;
    while let Some(at) = rest.iter().position(is_special) {
        out.extend_from_slice(&rest[..at]);
        let _ = match rest[at] {
            b'\n' => write!(out, "\\n"),
            b'\r' => write!(out, "\\r"),
            b'\t' => write!(out, "\\t"),
            byte @ (b'"' | b'\\') => out.write_all(&[b'\\', byte]),
            byte => write!(out, "\\u{byte:04x}"),
        };
        rest = &rest[at + 1..];
    }
    out.extend_from_slice(rest);
    out.push(b'"');
}

impl<'a> Writer<'a> {
    /// `with_time` says that dates at midnight are written with their time too.
    pub fn new(array: &'a Array<'a>, with_time: bool) -> Self {
        let part = |array| Self::new(array, with_time);
        let parts = match &array.layout {
            Layout::Lists { items, .. } => vec![(Vec::new(), part(items))],
            Layout::Mixed { variants, .. } => variants.iter().map(|it| (Vec::new(), part(it))).collect(),
            Layout::Fields(fields) => return Self::of_fields(array, fields.iter().map(part)),
            _ => Vec::new(),
        };
        Self { array, parts, with_time }
    }

    /// A writer of records, with one for each of their fields.
    pub fn of_fields(array: &'a Array<'a>, fields: impl Iterator<Item = Self>) -> Self {
        let names = array.names();
        let keys = names.iter().enumerate().map(|(at, name)| {
            let mut key = if at > 0 { vec![b','] } else { Vec::new() };
            push_string(name.as_bytes(), &mut key);
            key.push(b':');
            key
        });
        Self { array, parts: keys.zip(fields).collect(), with_time: false }
    }

    pub fn push(&self, at: usize, out: &mut Vec<u8>) {
        match (&self.array.layout, &self.array.logical) {
            _ if !self.array.is_valid(at) => out.extend_from_slice(b"null"),
            (Layout::Numbers(Data::U8(values)), Logical::Bool) => {
                out.extend_from_slice(if values[at] == 0 { b"false" } else { b"true" });
            }
            (Layout::Numbers(Data::F64(dates)), Logical::Date) => {
                out.push(b'"');
                if push_millis(dates[at], self.with_time, out) {
                    out.push(b'"');
                } else {
                    out.pop();
                    out.extend_from_slice(b"null");
                }
            }
            (Layout::Numbers(data), _) => match data.get(at) {
                Number::Float(value) if !value.is_finite() => out.extend_from_slice(b"null"),
                _ => push_number(*data, at, out),
            },
            (Layout::Strings { bytes, offsets }, _) => {
                push_string(&bytes[offsets[at] as usize..offsets[at + 1] as usize], out)
            }
            (Layout::Lists { .. }, Logical::Complex) => {
                for (part, lead) in [&b"{\"re\":"[..], b",\"im\":"].into_iter().enumerate() {
                    out.extend_from_slice(lead);
                    self.parts[0].1.push(2 * at + part, out);
                }
                out.push(b'}');
            }
            (Layout::Lists { bounds, .. }, _) => {
                out.push(b'[');
                for (count, item) in bounds.range(at).enumerate() {
                    if count > 0 {
                        out.push(b',');
                    }
                    self.parts[0].1.push(item, out);
                }
                out.push(b']');
            }
            (Layout::Fields(_), _) => {
                out.push(b'{');
                for (key, field) in &self.parts {
                    out.extend_from_slice(key);
                    field.push(at, out);
                }
                out.push(b'}');
            }
            (Layout::Mixed { tags, positions, .. }, _) => match usize::try_from(positions[at]) {
                Ok(position) => self.parts[usize::from(tags[at])].1.push(position, out),
                Err(_) => out.extend_from_slice(b"null"),
            },
        }
    }
}
