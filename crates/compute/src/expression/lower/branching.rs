//! Conditions, choices and nulls. Every branch is computed, and masks say in which lanes it counts.

use deckle_array::DType;
use deckle_runtime::Result;

use super::{Branch, Fault, Lowering, Value};
use crate::expression::graph::{FALSE, Id, TRUE};
use crate::expression::syntax::Function::*;
use crate::expression::types::Type;

impl Lowering<'_> {
    /// The lanes that are not zero, NaN among them. Null lanes may be either.
    fn truth(&mut self, value: Value) -> Result<Id> {
        match value.ty {
            Type::Null => Ok(FALSE),
            Type::Date | Type::Text => Err(self.refuse("booleans or numbers", value)),
            ty => Ok(self.assign(value.node, ty, Type::Bool)),
        }
    }

    /// The lanes where a condition is not null and has this truth.
    fn lanes(&mut self, condition: Value, wanted: bool) -> Result<Id> {
        let truth = self.truth(condition)?;
        let matches = if wanted { truth } else { self.graph.not(truth) };
        Ok(self.graph.and(matches, condition.valid))
    }

    /// The lanes where an index is not null and picks this choice.
    fn picks(&mut self, index: Value, choice: usize) -> Result<Id> {
        match index.ty {
            Type::Null => Ok(FALSE),
            Type::Bool | Type::Real(_) => {
                let (index_node, choice) =
                    (self.assign(index.node, index.ty, Type::FLOAT), self.graph.constant(choice as f64));
                let matches = self.relate(Equal, DType::F64, index_node, choice);
                Ok(self.graph.and(matches, index.valid))
            }
            _ => Err(self.refuse("whole numbers", index)),
        }
    }

    /// Narrows the live lanes to those where the argument after `earlier` counts.
    pub(super) fn enter(&mut self, base: usize, earlier: &[Value]) -> Result<()> {
        let previous = self.branches.pop_if(|branch| branch.base == base);
        let open = previous.map_or(self.live(), |branch| branch.open);
        let is_choice = earlier.len() % 2 == 1;
        let counts = match self.function {
            Where | Select => self.lanes(earlier[(earlier.len() - 1) & !1], is_choice)?,
            Choose => self.picks(earlier[0], earlier.len() - 1)?,
            FillNull => self.graph.not(earlier[0].valid),
            function => {
                let decided = self.lanes(earlier[0], function == Or)?;
                self.graph.not(decided)
            }
        };
        let live = self.graph.and(open, counts);
        let open = if self.function == Choose || is_choice { open } else { live };
        self.branches.push(Branch { base, open, live, checks: self.checks.len() });
        Ok(())
    }

    /// Keeps the checks from `first` on to the lanes of `known`, and gives the lanes where none of them fails.
    /// So in `a && b`, a fault in `b` where `a` is null leaves the result null, and is no error.
    pub(super) fn excuse_faults(&mut self, first: usize, known: Id) -> Id {
        if known == TRUE {
            return TRUE;
        }
        let mut faulty = FALSE;
        for check in &mut self.checks[first..] {
            faulty = self.graph.or(faulty, check.mask);
            check.mask = self.graph.and(check.mask, known);
        }
        self.graph.not(faulty)
    }

    /// Each choice in the lanes of its mask. The masks share no lane, and the last choice has the rest.
    fn merge(&mut self, masks: &[Id], choices: &mut [Value], valid: Id) -> Result<Value> {
        if choices.iter().all(|choice| choice.ty == Type::Null) {
            return Ok(self.null());
        }
        self.read_quoted_dates(choices);
        self.settle_nulls(choices);
        let ty = self.common(choices, true)?;
        let mut merged: Option<(Id, Id)> = None;
        for (&mask, &choice) in masks.iter().zip(choices.iter()).rev() {
            let counted = Value { valid: self.graph.and(choice.valid, mask), ..choice };
            let node = self.convert(counted, ty);
            merged = Some(merged.map_or((node, choice.valid), |(rest, rest_valid)| {
                (self.graph.select(mask, node, rest), self.graph.select(mask, choice.valid, rest_valid))
            }));
        }
        let (node, chosen_valid) = merged.expect("there is a choice");
        let valid = self.graph.and(valid, chosen_valid);
        Ok(self.value(ty, node, valid))
    }

    /// `where` or `select`, given each condition before its choice, and last the default.
    pub(super) fn select(&mut self, arguments: &[Value]) -> Result<Value> {
        let (mut masks, mut choices) = (Vec::new(), Vec::new());
        let (mut open, mut valid) = (TRUE, TRUE);
        for pair in arguments.chunks_exact(2) {
            let (holds, fails) = (self.lanes(pair[0], true)?, self.lanes(pair[0], false)?);
            let is_known =
                if pair[0].valid == TRUE { TRUE } else { self.graph.select(open, pair[0].valid, TRUE) };
            valid = self.graph.and(valid, is_known);
            masks.push(self.graph.and(open, holds));
            choices.push(pair[1]);
            open = self.graph.and(open, fails);
        }
        masks.push(open);
        choices.extend(arguments.last());
        self.merge(&masks, &mut choices, valid)
    }

    pub(super) fn choose(&mut self, arguments: &mut [Value]) -> Result<Value> {
        let (&mut index, choices) = arguments.split_first_mut().expect("an index");
        let masks = (0..choices.len()).map(|choice| self.picks(index, choice)).collect::<Result<Vec<_>>>()?;
        let is_inside = masks.iter().fold(FALSE, |any, &mask| self.graph.or(any, mask));
        let is_outside = self.graph.not(is_inside);
        self.forbid(is_outside, index, Fault::NoChoice(choices.len()));
        self.merge(&masks, choices, index.valid)
    }

    /// As in SQL, a side that decides the result does so even beside a null.
    pub(super) fn logic(&mut self, arguments: &[Value]) -> Result<Value> {
        let (a, b) = (arguments[0], arguments[arguments.len() - 1]);
        let (first, second) = (self.truth(a)?, self.truth(b)?);
        let node = match self.function {
            And => self.graph.and(first, second),
            Or => self.graph.or(first, second),
            _ => self.graph.not(first),
        };
        let mut valid = self.graph.and(a.valid, b.valid);
        if valid != TRUE && self.function != Not {
            for side in [a, b] {
                let decides = self.lanes(side, self.function == Or)?;
                valid = self.graph.or(valid, decides);
            }
        }
        Ok(self.value(Type::Bool, node, valid))
    }

    /// The functions that make, find or fill nulls.
    pub(super) fn mask(&mut self, arguments: &mut [Value]) -> Result<Value> {
        let x = arguments[0];
        let is_null = self.graph.not(x.valid);
        let kept = match self.function {
            IsNull => return Ok(self.value(Type::Bool, is_null, TRUE)),
            FillNull => {
                let filled = self.merge(&[x.valid, is_null], arguments, TRUE)?;
                return Ok(Value { valid: self.graph.or(x.valid, arguments[1].valid), ..filled });
            }
            MaskWhere => self.lanes(arguments[1], false)?,
            _ => {
                self.settle_nulls(arguments);
                // As with keys, NaN matches NaN.
                let [a, b] = [arguments[0], arguments[1]];
                let (same, a_is_nan, b_is_nan) = (
                    self.compare(Equal, a, b)?,
                    self.compare(NotEqual, a, a)?,
                    self.compare(NotEqual, b, b)?,
                );
                let are_nan = self.graph.and(a_is_nan, b_is_nan);
                let matches = self.graph.or(same, are_nan);
                let masked = self.graph.and(matches, b.valid);
                self.graph.not(masked)
            }
        };
        Ok(Value { valid: self.graph.and(x.valid, kept), ..x })
    }
}
