//! `isIn`, which is `x == a || x == b` and so on, by a quicker way where the list allows it.

use deckle_runtime::Result;

use super::{Lowering, Value};
use crate::expression::graph::{FALSE, Id, TRUE};
use crate::expression::kernels::{Routine, searching};
use crate::expression::syntax::Function::Equal;
use crate::expression::types::Type;

/// Up to this many numbers are each compared with a whole block, which vectorises as a search does not.
const COMPARED: usize = 32;
/// A longer string is compared where it lies, and not copied into a set.
const LONGEST_MEMBER: usize = 1 << 12;

impl Lowering<'_> {
    pub(super) fn is_in(&mut self, arguments: &mut [Value]) -> Result<Value> {
        if arguments[0].ty == Type::Null {
            return Ok(self.nulls(Type::Bool));
        }
        self.read_quoted_dates(arguments);
        self.settle_nulls(arguments);
        let (x, items) = (arguments[0], &arguments[1..]);
        if let Some(found) = self.search(x, items) {
            return Ok(self.value(Type::Bool, found, x.valid));
        }
        let (mut found, mut are_known) = (FALSE, TRUE);
        for &item in items {
            let same = self.compare(Equal, x, item)?;
            let matches = self.graph.and(same, item.valid);
            found = self.graph.or(found, matches);
            are_known = self.graph.and(are_known, item.valid);
        }
        let is_decided = self.graph.or(found, are_known);
        let valid = self.graph.and(x.valid, is_decided);
        Ok(self.value(Type::Bool, found, valid))
    }

    /// Looks values up among constants.
    fn search(&mut self, x: Value, items: &[Value]) -> Option<Id> {
        if items.iter().any(|item| item.valid != TRUE) {
            return None;
        }
        if x.ty == Type::Text {
            let member =
                |&item| self.constant_text(item).filter(|text| text.len() <= LONGEST_MEMBER).map(Box::from);
            let members = items.iter().map(member).collect::<Option<_>>()?;
            return Some(self.graph.routine(searching::is_among_texts(members), &[x.node], 1));
        }
        if items.len() <= COMPARED || !matches!(x.ty, Type::Real(_)) {
            return None;
        }
        let mut members: Vec<f64> =
            items.iter().map(|&item| self.weak_number(item)).collect::<Option<_>>()?;
        members.retain(|member| !member.is_nan());
        // A 64-bit integer that float64 rounds becomes 2^53 or more, and so matches no smaller member.
        if x.ty.is_wide() && members.iter().any(|member| member.abs() >= (1u64 << 53) as f64) {
            return None;
        }
        members.sort_by(f64::total_cmp);
        let routine = Routine::values(move |block, out: &mut [u8]| {
            for (out, value) in out.iter_mut().zip(block.values::<f64>(0)) {
                *out = u8::from(members.get(members.partition_point(|member| member < value)) == Some(value));
            }
        });
        let values = self.assign(x.node, x.ty, Type::FLOAT);
        Some(self.graph.routine(routine, &[values], 1))
    }
}
