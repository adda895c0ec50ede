//! Trees across the boundary, as `packages/core/src/io/trees.ts` sends and reads them.

use deckle_array::{Bounds, Data, Element};
use deckle_io::{Node, Tree};
use deckle_runtime::Result;
use napi::bindgen_prelude::Either3;

use crate::call::JsHeap;
use crate::typed::Typed;
use crate::wire::Wire;

/// Trees, depth first. Each node is its kind, its length, its bitmap or 0, and then its parts.
pub type Flat<'env> = Vec<Either3<f64, String, Typed<'env>>>;

pub fn labelled(wire: Wire<'_>, labels: Vec<String>) -> Tree<'_> {
    Tree::labelled(wire.0, &mut labels.into_iter())
}

pub fn flatten<'env>(tree: &Tree<'_>, heap: &JsHeap<'env>, out: &mut Flat<'env>) -> Result<()> {
    let count = |count: usize| Either3::A(count as f64);
    let buffer = |data: Data<'_>| heap.typed(data).map(Either3::C);
    let kind = match &tree.node {
        Node::Numbers(data) => data.dtype().name(),
        Node::Bools(_) => "bool",
        Node::Dates(_) => "date",
        Node::Strings(_) => "strings",
        Node::Lists(Bounds::Fixed(_), _) => "rows",
        Node::Lists(Bounds::Offsets(_), _) => "lists",
        Node::Fields(_) => "fields",
        Node::Mixed { .. } => "mixed",
    };
    let validity = tree.validity.map_or(Ok(count(0)), |bitmap| buffer(u8::data(bitmap)))?;
    out.extend([Either3::B(kind.into()), count(tree.len), validity]);
    match &tree.node {
        Node::Numbers(data) => out.push(buffer(*data)?),
        Node::Bools(values) => out.push(buffer(u8::data(values))?),
        Node::Dates(values) => out.push(buffer(f64::data(values))?),
        Node::Strings(it) => out.extend([buffer(u8::data(it.bytes))?, buffer(i32::data(it.offsets))?]),
        Node::Lists(bounds, items) => {
            out.push(match *bounds {
                Bounds::Fixed(size) => count(size),
                Bounds::Offsets(offsets) => buffer(i32::data(offsets))?,
            });
            flatten(items, heap, out)?;
        }
        Node::Fields(fields) => {
            out.push(count(fields.len()));
            for (name, field) in fields {
                out.push(Either3::B(name.clone()));
                flatten(field, heap, out)?;
            }
        }
        Node::Mixed { tags, positions, variants } => {
            out.extend([buffer(u8::data(tags))?, buffer(i32::data(positions))?, count(variants.len())]);
            variants.iter().try_for_each(|variant| flatten(variant, heap, out))?;
        }
    }
    Ok(())
}

/// A number, such as the bytes consumed, and then some trees.
pub fn reply<'env>(number: f64, trees: &[Tree<'_>], heap: &JsHeap<'env>) -> Result<Flat<'env>> {
    let mut out = vec![Either3::A(number)];
    trees.iter().try_for_each(|tree| flatten(tree, heap, &mut out))?;
    Ok(out)
}
