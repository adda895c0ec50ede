//! Resolves the types of a script for the operands of one call, and builds its graph.

mod arguments;
mod arithmetic;
mod bitwise;
mod branching;
mod comparing;
mod converting;
mod dates;
mod membership;
mod notation;
mod texts;

use std::collections::BTreeMap;

use bytemuck::{bytes_of, bytes_of_mut};
use deckle_array::{DType, Strings};
use deckle_runtime::{Code, Error, Result};

use super::graph::{FALSE, Graph, Id, Op, TRUE};
use super::job::{Operand, Values};
use super::kernels::{floats, masks};
use super::references::text_reference;
use super::syntax::{Family, Function, Instruction, Script, Span};
use super::types::Type;

#[derive(Clone, Copy)]
pub struct Value {
    pub ty: Type,
    pub node: Id,
    /// The mask of the lanes that are not null.
    pub valid: Id,
    /// A JavaScript scalar, or a function of such alone. Its type gives way to an array's.
    is_weak: bool,
    span: Span,
}

#[derive(Clone, Copy)]
pub enum Fault {
    ZeroDivisor,
    NegativePower,
    Rounded,
    /// An index outside this many choices.
    NoChoice(usize),
    /// A null where `out` has none, or the reverse.
    OtherNulls,
    /// A value that is not what these words describe.
    Outside(&'static str),
    /// A string that does not spell what these words describe.
    Unreadable(&'static str),
}

/// Lanes that have no answer. They are an error only where the result depends on them.
pub struct Check {
    pub mask: Id,
    pub culprit: Value,
    fault: Fault,
    call: Span,
}

/// An argument that counts only in some lanes.
struct Branch {
    /// Where the first argument of its function lies on the stack.
    base: usize,
    /// The lanes that the call is reached in, less those that a condition has already claimed.
    open: Id,
    live: Id,
    /// How many checks came before the argument.
    checks: usize,
}

pub struct Lowering<'a> {
    pub graph: Graph,
    pub checks: Vec<Check>,
    pub script: Script<'a>,
    /// What the result is to be split at.
    pub separator: Option<&'a [u8]>,
    /// The strings that are the same in every lane, by their references.
    constants: BTreeMap<u64, &'a [u8]>,
    branches: Vec<Branch>,
    /// The call that is being lowered.
    function: Function,
    span: Span,
}

/// The value of a script that is one call on `float64`s, such as `sin(x)`, with no graph built.
pub fn on_numbers(script: Script<'_>, a: f64, b: f64) -> Option<f64> {
    let (Instruction::Call(function, _), _) = script.instructions().next_back()? else { return None };
    let mut out = 0.0;
    floats::double(function)?([bytes_of(&a), bytes_of(&b), &[]], bytes_of_mut(&mut out));
    Some(out)
}

impl<'a> Lowering<'a> {
    pub fn new(script: Script<'a>) -> Self {
        let (graph, span) = (Graph::new(), Span::default());
        Self {
            graph,
            checks: Vec::new(),
            script,
            separator: None,
            constants: BTreeMap::new(),
            branches: Vec::new(),
            function: Function::Positive,
            span,
        }
    }

    /// The value of the whole script.
    pub fn result(&mut self, operands: &[Operand<'a>]) -> Result<Value> {
        // The bottom of the stack remembers the operands that have been loaded.
        let mut stack: Vec<Value> = Vec::with_capacity(operands.len() + 8);
        stack.resize(operands.len(), self.null());
        for (instruction, span) in self.script.instructions() {
            self.span = span;
            let value = match instruction {
                Instruction::Number(value) => self.number(value),
                Instruction::BigInt(value) => {
                    let dtype = if i64::try_from(value).is_ok() { DType::I64 } else { DType::U64 };
                    self.literal(Type::Real(dtype), bytes_of(&value))
                }
                Instruction::Bool(value) => self.literal(Type::Bool, &[value.into()]),
                Instruction::Null => self.null(),
                Instruction::Variable(index) | Instruction::Text(index) => {
                    let is_text = matches!(instruction, Instruction::Text(_));
                    let index = index as usize + if is_text { self.script.variables } else { 0 };
                    if stack[index].ty == Type::Null {
                        stack[index] = self.operand(index, &operands[index]);
                    }
                    stack[index]
                }
                Instruction::Branch(function, before) => {
                    self.function = function;
                    let base = stack.len() - before as usize;
                    self.enter(base, &stack[base..])?;
                    continue;
                }
                Instruction::Call(function, count) => {
                    self.reduce(function, count as usize, &mut stack)?;
                    continue;
                }
                Instruction::Link(function, count) => {
                    let right = stack[stack.len() - 1];
                    self.reduce(function, 2, &mut stack)?;
                    if count > 2 {
                        self.reduce(Function::And, 2, &mut stack)?;
                    }
                    stack.push(right);
                    continue;
                }
                Instruction::EndChain => {
                    stack.pop();
                    continue;
                }
            };
            stack.push(Value { span, ..value });
        }
        Ok(stack.pop().expect("a script leaves its value"))
    }

    /// Replaces the last `count` values by a function of them.
    fn reduce(&mut self, function: Function, count: usize, stack: &mut Vec<Value>) -> Result<()> {
        self.function = function;
        let base = stack.len() - count;
        if let Some(branch) = self.branches.pop_if(|branch| branch.base == base)
            && matches!(function, Function::And | Function::Or)
        {
            let sound = self.excuse_faults(branch.checks, stack[base].valid);
            stack[base + 1].valid = self.graph.and(stack[base + 1].valid, sound);
        }
        let is_weak = stack[base..].iter().all(|argument| argument.is_weak);
        let value = self.call(&mut stack[base..])?;
        stack.truncate(base);
        stack.push(Value { is_weak, span: self.span, ..value });
        Ok(())
    }

    fn value(&self, ty: Type, node: Id, valid: Id) -> Value {
        Value { ty, node, valid, is_weak: false, span: self.span }
    }

    fn literal(&mut self, ty: Type, bytes: &[u8]) -> Value {
        let node = self.graph.constant_bytes(bytes);
        Value { is_weak: true, ..self.value(ty, node, TRUE) }
    }

    fn number(&mut self, value: f64) -> Value {
        self.literal(Type::FLOAT, bytes_of(&value))
    }

    fn null(&self) -> Value {
        Value { is_weak: true, ..self.value(Type::Null, FALSE, FALSE) }
    }

    fn operand(&mut self, index: usize, operand: &Operand<'a>) -> Value {
        let (ty, width) = (operand.ty, operand.ty.width());
        let mut value = match operand.values {
            _ if ty == Type::Null => return self.null(),
            Values::Number(value) => self.number(value),
            Values::Texts { bytes, offsets } if operand.is_scalar => {
                self.constants.insert(text_reference(index, 0), Strings { bytes, offsets }.get(0));
                self.literal(ty, bytes_of(&text_reference(index, 0)))
            }
            Values::Bytes(bytes) if operand.is_scalar => self.literal(ty, &bytes[..width]),
            _ => {
                let node = self.graph.add(Op::Load(index), &[], width);
                self.value(ty, node, TRUE)
            }
        };
        if ty == Type::Bool {
            value.node = self.graph.map(masks::NONZERO, &[value.node], 1);
        }
        if operand.validity.is_some() {
            value.valid = self.graph.add(Op::Valid(index), &[], 1);
        }
        value
    }

    fn call(&mut self, arguments: &mut [Value]) -> Result<Value> {
        use Function::*;
        match self.function {
            Where | Select => return self.select(arguments),
            Choose => return self.choose(arguments),
            IsNull | FillNull | MaskWhere | MaskEqual => return self.mask(arguments),
            And | Or | Not => return self.logic(arguments),
            IsIn => return self.is_in(arguments),
            Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual | Minimum | Maximum | Clip => {
                self.read_quoted_dates(arguments);
            }
            _ => {}
        }
        let family = self.function.family();
        if family == Family::Numbers {
            self.settle_nulls(arguments);
        }
        // Where one argument is null the others do not count, so they cannot be at fault.
        let valid = arguments.iter().fold(TRUE, |valid, argument| self.graph.and(valid, argument.valid));
        arguments.iter_mut().for_each(|argument| argument.valid = valid);
        let (ty, node) = match (self.function, &*arguments) {
            _ if family == Family::Texts => return self.on_texts(arguments),
            _ if family == Family::Dates => return self.on_calendar(arguments),
            _ if family == Family::Conversions => return self.on_notation(arguments),
            (BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight, &[a, b]) => self.on_bits(a, b)?,
            (Round, &[x, digits]) => self.round_to(x, digits)?,
            (Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual, &[a, b]) => {
                (Type::Bool, self.compare(self.function, a, b)?)
            }
            (Minimum | Maximum | Clip, _) => self.limit(arguments)?,
            (_, &[a, b]) => self.binary(a, b)?,
            _ => self.unary(arguments[0])?,
        };
        Ok(self.value(ty, node, valid))
    }

    fn live(&self) -> Id {
        self.branches.last().map_or(TRUE, |branch| branch.live)
    }

    /// Makes it an error for the result to depend on a lane of `mask`.
    fn forbid(&mut self, mask: Id, culprit: Value, fault: Fault) {
        let counted = self.graph.and(self.live(), culprit.valid);
        let mask = self.graph.and(mask, counted);
        if mask != FALSE {
            self.checks.push(Check { mask, culprit, fault, call: self.span });
        }
    }

    /// Makes it an error for the result to be null in other lanes than those where `out` is.
    pub fn match_nulls(&mut self, result: Value, out_valid: Id) {
        if result.valid != out_valid {
            let differs = self.graph.map(masks::XOR, &[result.valid, out_valid], 1);
            self.forbid(differs, self.value(Type::Bool, result.valid, TRUE), Fault::OtherNulls);
        }
    }

    fn refuse(&self, expected: &str, found: Value) -> Error {
        let (name, operand) = (self.function.name(), self.script.quote(found.span));
        let message = format!("{name} needs {expected}, but {operand} holds {}", found.ty.plural());
        self.script.error(Code::Type, found.span, message)
    }

    /// The error for a failed check, given the value that failed it and, in an array, its position.
    pub fn explain(&self, check: &Check, value: &str, position: Option<usize>) -> Error {
        let name = self.script.quote(check.culprit.span);
        let place = self.script.place(position);
        let message = match check.fault {
            Fault::ZeroDivisor => format!("integer division by zero: {name} is 0{place}"),
            Fault::NegativePower => {
                format!("an integer cannot be raised to a negative power: {name} is {value}{place}")
            }
            Fault::Rounded => {
                format!("{name} holds {value}n, which float64 would round{place}; use astype to allow that")
            }
            Fault::NoChoice(count) => {
                format!("{name} is {value}{place}, but must be a whole number from 0 to {}", count - 1)
            }
            Fault::Outside(wanted) if name == value => format!("{name} is not {wanted}{place}"),
            Fault::Outside(wanted) => format!("{name} is {value}{place}, but must be {wanted}"),
            Fault::Unreadable(wanted) => format!("{name} is {value}{place}, which is not {wanted}"),
            Fault::OtherNulls => {
                let (result, out) = if value == "0" { ("null", "is not") } else { ("not null", "is") };
                let at = position.unwrap_or(0);
                let message = format!(
                    "value {at} of the result is {result}, but that of out {out}; out keeps the nulls that it has"
                );
                return Error::new(Code::Type, message);
            }
        };
        let code = if matches!(check.fault, Fault::Unreadable(_)) { Code::Parse } else { Code::Range };
        self.script.error(code, check.call, message).with(|it| it.row = position.or(Some(0)))
    }
}
