//! Finds how an expression uses each column, which decides how the cells of a text file are read.

use super::functions::{Family, Function};
use super::parser::Instructions;
use super::script::Instruction;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// Computed on.
    Number,
    /// Compared with a quoted string.
    Text,
    /// Chosen in place of a quoted string.
    Label,
    /// Ordered, or compared with another column.
    Order,
    /// It or another column becomes the result, as in `x ?? y`.
    Choice,
    /// Its commonest cell becomes the result.
    Mode,
    /// Only counted, or tested for null.
    Count,
    /// Passed on as it is.
    Pick,
    /// Given to a function of text, or set beside the result of one.
    Characters,
    /// Given to a function of dates, or set beside the result of one.
    Date,
    /// Given to `number`, which must meet the cells that are no numbers itself.
    ToNumber,
    /// Given to `date` with no format, likewise.
    ToDate,
}

/// What the analysis knows of a value on the stack. Its members are positions in the code.
#[derive(Clone, Default)]
struct Value {
    /// The column or literal that it is, if it is just one.
    atom: Option<usize>,
    /// The columns, one of which it is.
    choices: Vec<usize>,
    has_text: bool,
    /// How to read a column beside it, if it may be a computed string or date.
    peer: Option<Use>,
    /// Whether it may be a number, a truth or anything else that is computed.
    has_other: bool,
}

pub struct Analysis<'c> {
    code: &'c Instructions,
    pub uses: Vec<Use>,
    pub comparisons: Vec<Option<usize>>,
}

/// How a function of text or of dates, or a conversion, uses one of its `count` arguments.
fn use_of(function: Function, position: usize, count: usize) -> Use {
    use Function::{Extract, MakeDate, Slice, ToDate, ToNumber, ToText, TryDate, TryNumber};
    match (function, position) {
        (Slice, 1..) | (Extract, 2) | (MakeDate, ..3) => Use::Number,
        (ToNumber | TryNumber, _) => Use::ToNumber,
        (ToDate | TryDate, _) if count == 1 => Use::ToDate,
        (ToText, 0) if count > 1 => Use::Date,
        (_, 0) if function.family() == Family::Dates => Use::Date,
        _ => Use::Characters,
    }
}

/// How to read a column beside the result of such a function, if that is a string or a date.
fn peer_of(function: Function) -> Option<Use> {
    use Function::*;
    match function {
        Lower | Upper | Trim | Normalize | Slice | ReplaceAll | Concat | Extract | ToText => {
            Some(Use::Characters)
        }
        DateTrunc | MakeDate | ToDate | TryDate => Some(Use::Date),
        _ => None,
    }
}

impl<'c> Analysis<'c> {
    pub fn new(code: &'c Instructions) -> Self {
        Self { code, uses: vec![Use::Number; code.len()], comparisons: vec![None; code.len()] }
    }

    /// Gives a use to the columns that a value is, unless what they stand in for decides another.
    fn demand(&mut self, value: &Value, usage: Use) {
        if value.atom.is_some() {
            value.choices.iter().for_each(|&at| self.uses[at] = usage);
        } else if usage == Use::Date && !value.has_other {
            self.settle(&Value { has_text: false, ..value.clone() }, usage);
        } else {
            self.settle(value, if usage == Use::Number { usage } else { Use::Characters });
        }
    }

    /// Reads values that must be of one kind as the computed string or date among them, if there is one.
    fn liken(&mut self, values: &[Value]) -> Option<Use> {
        let peer = values.iter().find_map(|value| value.peer)?;
        values.iter().for_each(|value| self.demand(value, peer));
        Some(peer)
    }

    /// A call that is given, or that gives, a computed string or date. `None` for any other.
    fn typed_call(&mut self, function: Function, arguments: &[Value]) -> Option<Value> {
        use Function::*;
        let is_date = |value: &Value| value.peer == Some(Use::Date);
        let peer = match (function, arguments) {
            _ if function.family() != Family::Numbers => {
                for (position, value) in arguments.iter().enumerate() {
                    self.demand(value, use_of(function, position, arguments.len()));
                }
                peer_of(function)
            }
            (Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual | IsIn, _) => {
                self.liken(arguments)?;
                None
            }
            (Minimum | Maximum | Clip | MaskEqual, _) => Some(self.liken(arguments)?),
            (Subtract, [_, b]) if is_date(b) => {
                self.liken(arguments);
                None
            }
            // What is taken from a date may be a date or a number, so its cells must tell.
            (Subtract, [a, b]) if is_date(a) && !b.has_other => {
                self.settle(a, Use::Date);
                b.choices.iter().for_each(|&at| self.uses[at] = Use::Order);
                None
            }
            (Add | Subtract, [a, b]) if is_date(a) || is_date(b) => {
                arguments.iter().for_each(|value| self.settle(value, Use::Number));
                Some(Use::Date)
            }
            _ => return None,
        };
        Some(Value { peer, has_other: peer.is_none(), ..Value::default() })
    }

    fn is_column(&self, at: usize) -> bool {
        matches!(self.code[at].0, Instruction::Variable(_))
    }

    /// Settles the columns that a value is chosen from. `open` is their use if nothing else is among them.
    fn settle(&mut self, value: &Value, open: Use) {
        let usage = if let Some(peer) = value.peer {
            peer
        } else if value.has_text {
            Use::Label
        } else if value.has_other {
            Use::Number
        } else {
            open
        };
        value.choices.iter().filter(|_| value.atom.is_none()).for_each(|&at| self.uses[at] = usage);
    }

    fn compare(&mut self, a: &Value, b: &Value) {
        let (Some(a), Some(b)) = (a.atom, b.atom) else { return };
        for (own, other) in [(a, b), (b, a)] {
            if !self.is_column(own) {
                continue;
            }
            match self.code[other].0 {
                // The middle of a chain keeps the use that its other side gave it.
                Instruction::Text(_) | Instruction::Variable(_)
                    if matches!(self.uses[own], Use::Date | Use::Characters) => {}
                Instruction::Text(_) => self.uses[own] = Use::Text,
                Instruction::Variable(_) if self.uses[own] != Use::Text => self.uses[own] = Use::Order,
                Instruction::Variable(_) | Instruction::Number(_) => {}
                _ => continue,
            }
            let id = self.comparisons[a].or(self.comparisons[b]).or(Some(a));
            (self.comparisons[a], self.comparisons[b]) = (id, id);
        }
    }

    fn call(&mut self, function: Function, arguments: &[Value]) -> Value {
        use Function::{
            Equal, FillNull, Greater, GreaterEqual, IsIn, IsNull, Less, LessEqual, NotEqual, Where,
        };
        if let Some(value) = self.typed_call(function, arguments) {
            return value;
        }
        let chosen = match (function, arguments) {
            (FillNull, _) => arguments,
            (Where, _) => &arguments[1..],
            (Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual, [a, b]) => {
                self.compare(a, b);
                &[]
            }
            (IsNull | IsIn, [Value { atom: Some(at), .. }]) => {
                self.uses[*at] = Use::Count;
                &[]
            }
            (IsIn, [x, items @ ..]) => {
                items.iter().for_each(|item| self.compare(x, item));
                if x.atom.is_none() && items.iter().any(|item| item.has_text) {
                    self.demand(x, Use::Characters);
                    return Value { has_other: true, ..Value::default() };
                }
                &[]
            }
            _ => &[],
        };
        arguments[..arguments.len() - chosen.len()].iter().for_each(|value| self.settle(value, Use::Order));
        Value {
            atom: None,
            choices: chosen.iter().flat_map(|value| value.choices.clone()).collect(),
            has_text: chosen.iter().any(|value| value.has_text),
            peer: chosen.iter().find_map(|value| value.peer),
            has_other: chosen.is_empty() || chosen.iter().any(|value| value.has_other),
        }
    }

    /// `bare` is the use of a lone column, and `open` that of columns among which the result is chosen.
    pub fn run(&mut self, bare: Use, open: Use) {
        let mut stack: Vec<Value> = Vec::new();
        for (at, &(instruction, _)) in self.code.iter().enumerate() {
            let atom = Value { atom: Some(at), ..Value::default() };
            let value = match instruction {
                Instruction::Branch(..) => continue,
                Instruction::Variable(_) => Value { choices: vec![at], ..atom },
                Instruction::Text(_) => Value { has_text: true, ..atom },
                Instruction::Null => atom,
                Instruction::Call(function, count) => {
                    let arguments = stack.split_off(stack.len() - count as usize);
                    self.call(function, &arguments)
                }
                Instruction::Link(function, count) => {
                    let arguments = stack.split_off(stack.len() - 2);
                    let holds = self.call(function, &arguments);
                    stack.truncate(stack.len() + 2 - count as usize);
                    stack.push(holds);
                    arguments[1].clone()
                }
                Instruction::EndChain => {
                    stack.pop();
                    continue;
                }
                _ => Value { has_other: true, ..atom },
            };
            stack.push(value);
        }
        match stack.pop().unwrap_or_default() {
            Value { atom: Some(at), .. } => self.uses[at] = bare,
            result => self.settle(&result, open),
        }
    }
}
