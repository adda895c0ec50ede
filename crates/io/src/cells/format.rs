//! Any value as the text of a cell.

use deckle_array::{Data, Number};

use super::date::{DAY, push_date};
use crate::json::Writer;
use crate::{Node, Tree};

/// Adds a float as JavaScript prints it, but for integers that fit 64 bits, which keep every digit.
#[inline]
pub fn push_float(value: f64, out: &mut Vec<u8>) {
    let whole = value as i64;
    if whole as f64 == value && whole != i64::MAX {
        out.extend_from_slice(itoa::Buffer::new().format(whole).as_bytes());
    } else {
        out.extend_from_slice(ryu_js::Buffer::new().format(value).as_bytes());
    }
}

/// Adds the shortest text that reads back as the same number of its dtype.
#[inline]
pub fn push_number(data: Data<'_>, at: usize, out: &mut Vec<u8>) {
    match (data, data.get(at)) {
        (Data::F32(values), _) => out.extend_from_slice(ryu_js::Buffer::new().format(values[at]).as_bytes()),
        (_, Number::Float(value)) => push_float(value, out),
        (_, Number::Int(value)) => out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes()),
        (_, Number::Uint(value)) => out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes()),
    }
}

/// Gives the items of an array as text. Lists and records are written as JSON.
pub struct Formatter<'a> {
    tree: &'a Tree<'a>,
    /// Dates that all fall on midnight are written without it.
    with_time: bool,
    variants: Vec<Self>,
    nested: Option<Writer<'a>>,
}

impl<'a> Formatter<'a> {
    pub fn new(tree: &'a Tree<'a>) -> Self {
        let mut formatter = Self { tree, with_time: false, variants: Vec::new(), nested: None };
        match &tree.node {
            Node::Dates(dates) => {
                formatter.with_time = (0..tree.len).any(|at| tree.is_valid(at) && dates[at] as i64 % DAY != 0)
            }
            Node::Mixed { variants, .. } => formatter.variants = variants.iter().map(Self::new).collect(),
            Node::Lists(..) | Node::Fields(_) => formatter.nested = Some(Writer::new(tree)),
            Node::Numbers(_) | Node::Bools(_) | Node::Strings(_) => {}
        }
        formatter
    }

    /// The text of an item, which may be put in `spare`, or `None` for null.
    #[inline(always)]
    pub fn text<'t>(&'t self, at: usize, decimal: u8, spare: &'t mut Vec<u8>) -> Option<&'t [u8]> {
        match self.tree.node {
            _ if !self.tree.is_valid(at) => None,
            Node::Strings(strings) => Some(strings.get(at)),
            _ => self.spell(at, decimal, spare),
        }
    }

    fn spell<'t>(&'t self, at: usize, decimal: u8, spare: &'t mut Vec<u8>) -> Option<&'t [u8]> {
        spare.clear();
        match self.tree.node {
            Node::Bools(values) => return Some(if values[at] == 0 { b"false" } else { b"true" }),
            Node::Numbers(data) => {
                push_number(data, at, spare);
                if decimal != b'.' {
                    spare.iter_mut().filter(|byte| **byte == b'.').for_each(|byte| *byte = decimal);
                }
            }
            Node::Dates(dates) => (dates[at].is_finite()
                && push_date(dates[at] as i64, 0, self.with_time, spare))
            .then_some(())?,
            Node::Mixed { tags, positions, .. } => {
                let position = usize::try_from(positions[at]).ok()?;
                return self.variants[usize::from(tags[at])].text(position, decimal, spare);
            }
            _ => self.nested.as_ref()?.push(at, spare),
        }
        Some(spare)
    }
}
