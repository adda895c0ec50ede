//! Functions of dates. In a zone, they work on the time that its clock shows.

use std::sync::Arc;

use deckle_array::DType::I32;
use deckle_array::notation::{DayOrder, read_instant};
use deckle_array::show_text;
use deckle_runtime::{Code, Result};

use super::{Fault, Lowering, Value};
use crate::expression::kernels::calendar::{self, UNITS, Unit};
use crate::expression::kernels::zones::Zone;
use crate::expression::syntax::Function::{DateTrunc, MakeDate};
use crate::expression::types::Type;

impl Lowering<'_> {
    /// A quoted string as the date that it spells.
    fn quoted_date(&mut self, value: Value) -> Option<Value> {
        let (millis, 0) = read_instant(self.constant_text(value)?, DayOrder::Unknown)? else { return None };
        Some(Value { ty: Type::Date, node: self.graph.constant(millis as f64), ..value })
    }

    /// Lets quoted strings stand for dates beside a date.
    pub(super) fn read_quoted_dates(&mut self, values: &mut [Value]) {
        if self.script.is_written() && values.iter().any(|value| value.ty == Type::Date) {
            values.iter_mut().for_each(|value| *value = self.quoted_date(*value).unwrap_or(*value));
        }
    }

    /// Dates, with null for an Invalid Date.
    pub(super) fn dates(&mut self, value: Value) -> Result<Value> {
        match value.ty {
            Type::Date => {
                let is_date = self.graph.map(calendar::IS_DATE, &[value.node], 1);
                Ok(Value { valid: self.graph.and(value.valid, is_date), ..value })
            }
            Type::Null => Ok(self.nulls(Type::Date)),
            _ => self.quoted_date(value).ok_or_else(|| {
                let (name, given) = (self.function.name(), self.script.quote(value.span));
                let message = format!(
                    "{name} needs dates, but {given} holds {}; convert them with date({given})",
                    value.ty.plural()
                );
                self.script.error(Code::Type, value.span, message)
            }),
        }
    }

    /// The zone that an optional argument names.
    pub(super) fn zone(&self, value: Option<&Value>) -> Result<Option<Arc<Zone>>> {
        let Some(&value) = value else { return Ok(None) };
        let name = self.setting(value, "time zone")?;
        Zone::named(name).map(Some).ok_or_else(|| {
            let message = format!(
                "unknown time zone {}; write a name such as 'Europe/Oslo', or an offset such as '+05:30'",
                show_text(name)
            );
            self.misuse(Code::Range, value, message)
        })
    }

    /// Each argument is null wherever any is.
    pub(super) fn on_calendar(&mut self, arguments: &[Value]) -> Result<Value> {
        let function = self.function;
        let ty = if matches!(function, DateTrunc | MakeDate) { Type::Date } else { Type::Real(I32) };
        if arguments[1..].iter().any(|argument| argument.ty == Type::Null) {
            return Ok(self.nulls(ty));
        }
        let zone = self.zone(arguments.get(*function.arity().start()))?;
        if function == MakeDate {
            return self.make_date(arguments, zone);
        }
        let Value { node: instant, valid, .. } = self.dates(arguments[0])?;
        let time = zone.clone().map_or(instant, |zone| self.graph.routine(zone.clock_times(), &[instant], 8));
        if function != DateTrunc {
            let node = self.graph.map(calendar::field(function), &[time], 4);
            return Ok(self.value(ty, node, valid));
        }
        let unit = self.one_of(arguments[1], "unit", &UNITS)?;
        let start = self.graph.map(calendar::truncate(unit), &[time], 8);
        Ok(match zone {
            None => self.value(ty, start, valid),
            // An hour that the clock repeats is two hours, but a day that starts twice is one day.
            Some(zone) if unit < Unit::Day => self.apply(zone.instants_near(), &[start, instant], ty, valid),
            Some(zone) => self.apply(zone.instants(), &[start], ty, valid),
        })
    }

    fn make_date(&mut self, arguments: &[Value], zone: Option<Arc<Zone>>) -> Result<Value> {
        let nodes = [self.reals(arguments[0])?, self.reals(arguments[1])?, self.reals(arguments[2])?];
        let tests = [
            (calendar::IS_YEAR, "a year from -271820 to 275759"),
            (calendar::IS_MONTH, "a month from 1 to 12"),
        ];
        for (at, (test, wanted)) in tests.into_iter().enumerate() {
            let fits = self.graph.map(test, &[nodes[at]], 1);
            let is_bad = self.graph.not(fits);
            self.forbid(is_bad, arguments[at], Fault::Outside(wanted));
        }
        let node = self.graph.map(calendar::MAKE_DATE, &nodes, 8);
        let date = self.value(Type::Date, node, arguments[0].valid);
        let is_bad = self.failures(date);
        self.forbid(is_bad, arguments[2], Fault::Outside("a day of its month"));
        Ok(zone.map_or(date, |zone| self.apply(zone.instants(), &[node], Type::Date, date.valid)))
    }
}
