//! An expression over the columns of a table, with how it uses each of them.
//!
//! The cells of a text file have no type, so their use decides how they are read. Each use of a column is an
//! operand of its own, and so is each literal that is compared with one, which may take the column's type.

use deckle_runtime::Result;

use super::functions::Function;
use super::parser::{Instructions, Subject, Tree, parse_tree, strict_variables};
use super::script::{Author, Instruction, Span, encode};
use super::usage::Analysis;
pub(super) use super::usage::Use;
use crate::expression::recent::Recent;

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

impl Formula {
    /// Parses an expression. `bare` is how it uses a column if it is no more than that column's name.
    pub fn parse(text: &[u16], bare: Use) -> Result<Self> {
        static RECENT: Recent<Formula> = Recent::new();
        let parse = || {
            parse_tree(text, Subject::Rows).map(|tree| Self::new(&tree.code, &tree, text, bare, Use::Choice))
        };
        RECENT
            .get_or_make(&[&[bare as u8], bytemuck::cast_slice(text)].concat(), parse)
            .map(|it| Self::clone(&it))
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
        let mut analysis = Analysis::new(&code);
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
