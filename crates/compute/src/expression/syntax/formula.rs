//! An expression over the columns of a table, with how it uses each of them.
//!
//! The cells of a text file have no type, so their use decides how they are read. Each use of a column is an
//! operand of its own, and so is each literal that is compared with one, which may take the column's type.

use deckle_runtime::Result;

use super::functions::Function;
use super::parser::{Instructions, Subject, Tree, parse_tree, strict_variables};
use super::script::{Author, Instruction, Span, encode};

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
}

#[derive(Clone, Debug, PartialEq)]
pub enum Atom {
    /// `is_path` says that the name may reach into a struct, since it has dots and no backticks.
    Column { name: String, usage: Use, is_path: bool },
    /// A quoted string, as WTF-8.
    Text(Vec<u8>),
    /// A number that is compared with a column, and how it was written.
    Number { value: f64, written: String },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mention {
    pub atom: Atom,
    /// The same for all the operands that are compared with each other.
    pub comparison: Option<usize>,
}

#[derive(Clone)]
pub struct Formula {
    /// A script whose variables are the mentions.
    pub(crate) words: Vec<u32>,
    pub mentions: Vec<Mention>,
    pub(crate) strict: Vec<bool>,
    /// Whether it is no more than the name of a column.
    pub is_bare: bool,
}

fn wtf8(units: &[u16]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for decoded in char::decode_utf16(units.iter().copied()) {
        match decoded.map_err(|lone| lone.unpaired_surrogate()) {
            Ok(character) => bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
            Err(unit) => bytes.extend([0xED, 0x80 | (unit >> 6 & 63) as u8, 0x80 | (unit & 63) as u8]),
        }
    }
    bytes
}

/// What the analysis knows of a value on the stack. Its members are positions in the code.
#[derive(Clone, Default)]
struct Value {
    /// The column or literal that it is, if it is just one.
    atom: Option<usize>,
    /// The columns, one of which it is.
    choices: Vec<usize>,
    has_text: bool,
    /// Whether it may be a number, a truth or anything computed.
    has_other: bool,
}

struct Analysis<'c> {
    code: &'c Instructions,
    uses: Vec<Use>,
    comparisons: Vec<Option<usize>>,
}

impl Analysis<'_> {
    fn is_column(&self, at: usize) -> bool {
        matches!(self.code[at].0, Instruction::Variable(_))
    }

    /// Settles the columns that a value is chosen from. `open` is their use if nothing else is among them.
    fn settle(&mut self, value: &Value, open: Use) {
        let usage = if value.has_text {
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
        use Function::{Equal, FillNull, Greater, GreaterEqual, IsNull, Less, LessEqual, NotEqual, Where};
        let chosen = match (function, arguments) {
            (FillNull, _) => arguments,
            (Where, _) => &arguments[1..],
            (Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual, [a, b]) => {
                self.compare(a, b);
                &[]
            }
            (IsNull, [Value { atom: Some(at), .. }]) => {
                self.uses[*at] = Use::Count;
                &[]
            }
            _ => &[],
        };
        arguments[..arguments.len() - chosen.len()].iter().for_each(|value| self.settle(value, Use::Order));
        Value {
            atom: None,
            choices: chosen.iter().flat_map(|value| value.choices.clone()).collect(),
            has_text: chosen.iter().any(|value| value.has_text),
            has_other: chosen.is_empty() || chosen.iter().any(|value| value.has_other),
        }
    }

    /// `bare` is the use of a lone column, and `open` that of columns among which the result is chosen.
    fn run(&mut self, bare: Use, open: Use) {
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

impl Formula {
    /// Parses an expression. `bare` is how it uses a column if it is no more than that column's name.
    pub fn parse(text: &[u16], bare: Use) -> Result<Self> {
        let tree = parse_tree(text, Subject::Rows)?;
        Ok(Self::new(&tree.code, &tree, text, bare, Use::Choice))
    }

    pub(super) fn new(given: &Instructions, tree: &Tree, text: &[u16], bare: Use, open: Use) -> Self {
        let mut code = Instructions::new();
        for &(instruction, span) in given {
            match (instruction, code.last_mut()) {
                (Instruction::Call(Function::Negative, _), Some((Instruction::Number(value), own))) => {
                    (*value, *own) = (-*value, span);
                }
                _ => code.push((instruction, span)),
            }
        }
        let mut analysis = Analysis {
            code: &code,
            uses: vec![Use::Number; code.len()],
            comparisons: vec![None; code.len()],
        };
        analysis.run(bare, open);
        let Analysis { uses, comparisons, .. } = analysis;
        let (mut mentions, mut plain) = (Vec::<Mention>::new(), std::collections::HashMap::new());
        let is_bare = matches!(code[..], [(Instruction::Variable(_), _)]);
        for (at, (instruction, span)) in code.iter_mut().enumerate() {
            let comparison = comparisons[at];
            let mut place = mentions.len();
            let atom = match *instruction {
                Instruction::Variable(index) => {
                    place = *plain.entry((index, uses[at] as u8, comparison)).or_insert(place);
                    let written = String::from_utf16_lossy(&tree.names[index as usize]);
                    let path = written.strip_prefix(Tree::PATH);
                    Atom::Column {
                        name: path.unwrap_or(&written).into(),
                        usage: uses[at],
                        is_path: path.is_some(),
                    }
                }
                Instruction::Text(index) => Atom::Text(wtf8(&tree.texts[index as usize])),
                Instruction::Number(value) if comparison.is_some() => {
                    Atom::Number { value, written: written(text, *span).replace([' ', '_', '(', ')'], "") }
                }
                _ => continue,
            };
            if place == mentions.len() {
                mentions.push(Mention { atom, comparison });
            }
            *instruction = Instruction::Variable(place as u32);
        }
        let strict = strict_variables(&code);
        Self {
            words: encode(&code, text, mentions.len(), Author::Query),
            strict: (0..mentions.len() as u32).map(|at| strict.contains(&at)).collect(),
            mentions,
            is_bare,
        }
    }

    /// The names of the columns, each as often as it has uses.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.mentions
            .iter()
            .filter_map(|it| if let Atom::Column { name, .. } = &it.atom { Some(&**name) } else { None })
    }
}

pub(super) fn written(text: &[u16], span: Span) -> String {
    String::from_utf16_lossy(&text[span.start as usize..span.end as usize])
}
