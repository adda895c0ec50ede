//! Functions of strings.

use std::sync::Arc;

use deckle_array::DType::I32;
use deckle_array::show_text;
use deckle_runtime::{Code, Result};

use super::{Lowering, Value};
use crate::expression::graph::{Id, TRUE};
use crate::expression::kernels::normal_forms::{self, FORMS, Form};
use crate::expression::kernels::patterns::Pattern;
use crate::expression::kernels::{case, editing, searching};
use crate::expression::syntax::Function::*;
use crate::expression::types::Type;

impl Lowering<'_> {
    /// Each argument is null wherever any is.
    pub(super) fn on_texts(&mut self, arguments: &[Value]) -> Result<Value> {
        let (function, valid) = (self.function, arguments[0].valid);
        let ty = match function {
            Length | CountParts => Type::Real(I32),
            StartsWith | EndsWith | Includes | Matches => Type::Bool,
            _ => Type::Text,
        };
        if arguments[1..].iter().any(|argument| argument.ty == Type::Null) {
            self.separator = (function == Split).then_some(&[]);
            return Ok(self.nulls(ty));
        }
        if function == Concat {
            return self.concat(arguments);
        }
        let mut nodes = vec![self.strings(arguments[0])?];
        if matches!(function, StartsWith | EndsWith | Includes | ReplaceAll | CountParts) {
            for &argument in &arguments[1..] {
                nodes.push(self.strings(argument)?);
            }
        }
        let routine = match function {
            Lower => case::convert::<false>(),
            Upper => case::convert::<true>(),
            Normalize => normal_forms::normalize(
                arguments.get(1).map_or(Ok(Form::Nfc), |&it| self.one_of(it, "form", &FORMS))?,
            ),
            Trim => editing::trim(),
            ReplaceAll => editing::replace_all(),
            Slice => {
                let end = arguments.get(2).copied().unwrap_or_else(|| self.number(f64::INFINITY));
                nodes.extend([self.reals(arguments[1])?, self.reals(end)?]);
                editing::slice()
            }
            Length => searching::length(),
            CountParts => searching::count_parts(),
            StartsWith => searching::has_affix::<true, false>(),
            EndsWith => searching::has_affix::<false, true>(),
            Includes => searching::includes(),
            Matches => self.pattern(arguments[1])?.matches(),
            Extract => {
                let pattern = self.pattern(arguments[1])?;
                let group = self.group(&pattern, arguments)?;
                let found = self.apply(pattern.extract(group), &nodes, ty, valid);
                let misses = self.failures(found);
                return Ok(self.without(found, misses));
            }
            _ => {
                self.separator = Some(self.fixed_text(arguments[1], "separator")?);
                return Ok(self.value(ty, nodes[0], valid));
            }
        };
        Ok(self.apply(routine, &nodes, ty, valid))
    }

    /// Joins in a tree, so that the first of many parts is not copied once for each of the others.
    fn concat(&mut self, arguments: &[Value]) -> Result<Value> {
        let parts: Vec<Value> = arguments.iter().map(|&it| self.spell(it)).collect::<Result<_>>()?;
        let valid = parts.iter().fold(TRUE, |valid, part| self.graph.and(valid, part.valid));
        let mut nodes: Vec<Id> = parts.iter().map(|part| part.node).collect();
        while nodes.len() > 1 {
            let join = |parts: &[Id]| match *parts {
                [only] => only,
                _ => self.graph.routine(editing::concat(parts.len()), parts, 8),
            };
            nodes = nodes.chunks(3).map(join).collect();
        }
        Ok(self.value(Type::Text, nodes[0], valid))
    }

    fn pattern(&self, value: Value) -> Result<Arc<Pattern>> {
        let text = self.setting(value, "pattern")?;
        Pattern::compile(text).map_err(|cause| {
            self.misuse(Code::Parse, value, format!("bad pattern {}; {cause}", show_text(text)))
        })
    }

    /// The group that `extract` gives, by its number or its name.
    fn group(&self, pattern: &Pattern, arguments: &[Value]) -> Result<usize> {
        let count = pattern.groups();
        let Some(&given) = arguments.get(2) else {
            let message =
                "the pattern has no group; put parentheses round the part to extract, or ask for group 0";
            return if count > 0 {
                Ok(1)
            } else {
                Err(self.misuse(Code::Range, arguments[1], message.into()))
            };
        };
        let group = match self.weak_number(given) {
            Some(number) => (0..=count).find(|&group| group as f64 == number),
            None if given.ty == Type::Text => pattern.group_named(self.setting(given, "group")?),
            None => None,
        };
        group.ok_or_else(|| {
            let given_text = self.script.quote(given.span);
            let message = format!(
                "the group must be a name in the pattern or one number from 0 to {count}, but is {given_text}"
            );
            self.misuse(Code::Range, given, message)
        })
    }
}
