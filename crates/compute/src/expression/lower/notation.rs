//! `number`, `string` and `date`, and their kin that give null where those fail.

use deckle_array::show_text;
use deckle_runtime::{Code, Error, Result};

use super::{Fault, Lowering, Value};
use crate::expression::graph::Id;
use crate::expression::kernels::strftime::Format;
use crate::expression::kernels::{Routine, calendar, conversions};
use crate::expression::syntax::Function::{ToNumber, ToText, Trunc, TryDate, TryNumber};
use crate::expression::types::Type;

impl Lowering<'_> {
    /// Each argument is null wherever any is.
    pub(super) fn on_notation(&mut self, arguments: &[Value]) -> Result<Value> {
        let x = arguments[0];
        let ty = match self.function {
            ToNumber | TryNumber => Type::FLOAT,
            ToText => Type::Text,
            _ => Type::Date,
        };
        if arguments[1..].iter().any(|argument| argument.ty == Type::Null) {
            return Ok(self.nulls(ty));
        }
        match (ty, x.ty) {
            _ if arguments.len() > 1 => self.by_format(ty, arguments),
            (Type::Text, _) => self.spell(x),
            (_, Type::Null) => Ok(self.nulls(ty)),
            (Type::Date, Type::Date) | (Type::FLOAT, Type::Real(_)) => Ok(x),
            (Type::Date, Type::Text) => {
                let wanted = "a date; for another notation give a format, as in date(s, '%d/%m/%Y')";
                Ok(self.read(conversions::read_dates(), x, ty, wanted))
            }
            (Type::Date, Type::Real(_)) => {
                let millis = self.reals(x)?;
                let fits = self.graph.map(calendar::IS_DATE, &[millis], 1);
                let is_bad = self.graph.not(fits);
                let node = self.on_floats(Trunc, Type::FLOAT, &[millis]);
                let fault = Fault::Outside("a number of milliseconds that a date can hold");
                Ok(self.unless_failed(self.value(ty, node, x.valid), is_bad, x, fault))
            }
            (Type::FLOAT, Type::Text) => {
                Ok(self.read(conversions::read_numbers(), x, ty, "a number; tryNumber gives null instead"))
            }
            (Type::FLOAT, Type::Bool | Type::Date) => {
                let node = self.assign(x.node, x.ty, ty);
                Ok(self.value(ty, node, x.valid))
            }
            _ => Err(self.refuse("strings, real numbers or dates", x)),
        }
    }

    /// Makes the lanes of a mask null for a function that only tries, and otherwise an error.
    fn unless_failed(&mut self, result: Value, mask: Id, culprit: Value, fault: Fault) -> Value {
        if matches!(self.function, TryNumber | TryDate) {
            return self.without(result, mask);
        }
        self.forbid(mask, culprit, fault);
        result
    }

    fn read(&mut self, routine: Routine, text: Value, ty: Type, wanted: &'static str) -> Value {
        let result = self.apply(routine, &[text.node], ty, text.valid);
        let failures = self.failures(result);
        self.unless_failed(result, failures, text, Fault::Unreadable(wanted))
    }

    fn write(&mut self, routine: Routine, x: Value) -> Result<Value> {
        let x = if x.ty == Type::Date { self.dates(x)? } else { x };
        let result = self.apply(routine, &[x.node], Type::Text, x.valid);
        if x.ty == Type::Date {
            let failures = self.failures(result);
            self.forbid(failures, x, Fault::Outside("a date in the years that can be written"));
        }
        Ok(result)
    }

    /// Any value as text.
    pub(super) fn spell(&mut self, x: Value) -> Result<Value> {
        match x.ty {
            Type::Text => Ok(x),
            Type::Null => Ok(self.nulls(Type::Text)),
            Type::Complex => Err(self.refuse("strings, real numbers, booleans or dates", x)),
            ty => self.write(conversions::write(ty), x),
        }
    }

    fn bad_format(&self, value: Value, text: &str, cause: &str) -> Error {
        self.misuse(Code::Parse, value, format!("bad format {}; {cause}", show_text(text)))
    }

    fn by_format(&mut self, ty: Type, arguments: &[Value]) -> Result<Value> {
        let (x, given) = (arguments[0], arguments[1]);
        let text = self.setting(given, "format")?;
        let format = Format::new(text, self.zone(arguments.get(2))?)
            .map_err(|cause| self.bad_format(given, text, &cause))?;
        if ty == Type::Text {
            let dates = self.dates(x)?;
            return self.write(format.writer(), dates);
        }
        let reader = format.reader().map_err(|cause| self.bad_format(given, text, &cause))?;
        let texts = Value { ty: Type::Text, node: self.strings(x)?, ..x };
        Ok(self.read(reader, texts, ty, "a date in that format; tryDate gives null instead"))
    }
}
