//! Arrays as JSON.

use std::io::Write;

use deckle_array::{Heap, Number};
use deckle_runtime::{Result, parallel};

use crate::cells::{Formatter, push_number};
use crate::tree::joined;
use crate::{Node, Tree};

/// Items that one task writes.
const TASK: usize = 1 << 12;

/// Writes the items of an array. As in `JSON.stringify`, NaN and the infinities become null.
pub struct Writer<'a> {
    tree: &'a Tree<'a>,
    /// For the items of lists, for fields, or for variants. A field has its key, ready to write.
    parts: Vec<(Vec<u8>, Self)>,
    dates: Option<Box<Formatter<'a>>>,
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
    pub fn new(tree: &'a Tree<'a>) -> Self {
        let parts = match &tree.node {
            Node::Lists(_, items) => vec![(Vec::new(), Self::new(items))],
            Node::Mixed { variants, .. } => variants.iter().map(|it| (Vec::new(), Self::new(it))).collect(),
            Node::Fields(fields) => (fields.iter().enumerate())
                .map(|(at, (name, field))| {
                    let mut key = if at > 0 { vec![b','] } else { Vec::new() };
                    push_string(name.as_bytes(), &mut key);
                    key.push(b':');
                    (key, Self::new(field))
                })
                .collect(),
            _ => Vec::new(),
        };
        Self { tree, parts, dates: matches!(tree.node, Node::Dates(_)).then(|| Formatter::new(tree).into()) }
    }

    pub fn push(&self, at: usize, out: &mut Vec<u8>) {
        match self.tree.node {
            _ if !self.tree.is_valid(at) => out.extend_from_slice(b"null"),
            Node::Numbers(data) => match data.get(at) {
                Number::Float(value) if !value.is_finite() => out.extend_from_slice(b"null"),
                _ => push_number(data, at, out),
            },
            Node::Bools(values) => out.extend_from_slice(if values[at] == 0 { b"false" } else { b"true" }),
            Node::Strings(strings) => push_string(strings.get(at), out),
            Node::Dates(_) => {
                let mut spare = Vec::new();
                match self.dates.as_ref().and_then(|dates| dates.text(at, b'.', &mut spare)) {
                    Some(text) => push_string(text, out),
                    None => out.extend_from_slice(b"null"),
                }
            }
            Node::Lists(bounds, _) => {
                out.push(b'[');
                for (count, item) in bounds.range(at).enumerate() {
                    if count > 0 {
                        out.push(b',');
                    }
                    self.parts[0].1.push(item, out);
                }
                out.push(b']');
            }
            Node::Fields(_) => {
                out.push(b'{');
                for (key, field) in &self.parts {
                    out.extend_from_slice(key);
                    field.push(at, out);
                }
                out.push(b'}');
            }
            Node::Mixed { tags, positions, .. } => match usize::try_from(positions[at]) {
                Ok(position) => self.parts[usize::from(tags[at])].1.push(position, out),
                Err(_) => out.extend_from_slice(b"null"),
            },
        }
    }
}

/// Each item of an array, between `before` and `after`.
pub fn items<'h>(tree: &Tree<'_>, before: &[u8], after: &[u8], heap: &'h dyn Heap) -> Result<&'h [u8]> {
    let writer = Writer::new(tree);
    let parts = parallel::map(parallel::ranges(tree.len, TASK), |rows| {
        let mut out = Vec::new();
        for row in rows {
            out.extend_from_slice(before);
            writer.push(row, &mut out);
            out.extend_from_slice(after);
        }
        out
    })?;
    joined(&parts, heap)
}
