//! A parsed expression, as instructions for a stack, stored in words that JavaScript can own.

use deckle_runtime::{Code, Error};

use super::functions::{Family, Function, nearest};

/// A range of the text in UTF-16 units, and the place within it that an error points at.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    pub start: u32,
    pub end: u32,
    pub at: u32,
}

#[derive(Clone, Copy, Debug)]
pub enum Instruction {
    Number(f64),
    BigInt(u64),
    Bool(bool),
    Null,
    Variable(u32),
    /// A quoted string. These are the operands that follow the variables.
    Text(u32),
    /// Replaces this many values by the function of them.
    Call(Function, u32),
    /// What follows is an argument of a function that branches, and this many came before it.
    Branch(Function, u32),
    /// One comparison of a chain such as `a < b < c`. It replaces this many values by whether the chain holds
    /// so far and by its right operand, which the next one compares. A third value is the chain before it.
    Link(Function, u32),
    /// Drops the last operand of a chain.
    EndChain,
}

const HEADER: usize = 3;
const WORDS: usize = 6;
/// How much text is shown on each side of an error, or of an operand in a message.
const CONTEXT: usize = 40;

/// A parsed expression. It carries its text, for messages.
#[derive(Clone, Copy)]
pub struct Script<'a> {
    code: &'a [u32],
    text: &'a [u32],
    pub variables: usize,
    author: Author,
}

/// Who wrote the text of a script, which decides what its errors say.
#[derive(Clone, Copy, PartialEq)]
pub enum Author {
    /// It is one of our functions. Errors name its arguments.
    Library,
    /// Errors point into the text.
    User,
    /// As `User`, and it runs on a batch of rows, where the position of a value would mislead.
    Query,
}

pub fn encode(code: &[(Instruction, Span)], text: &[u16], variables: usize, author: Author) -> Vec<u32> {
    let mut words = vec![code.len() as u32, variables as u32, author as u32];
    for &(instruction, span) in code {
        let pair = |function: Function, count: u32| function as u64 | u64::from(count) << 32;
        let (tag, payload) = match instruction {
            Instruction::Number(value) => (0, value.to_bits()),
            Instruction::BigInt(value) => (1, value),
            Instruction::Bool(value) => (2, value.into()),
            Instruction::Null => (3, 0),
            Instruction::Variable(index) => (4, index.into()),
            Instruction::Text(index) => (5, index.into()),
            Instruction::Call(function, count) => (6, pair(function, count)),
            Instruction::Branch(function, count) => (7, pair(function, count)),
            Instruction::Link(function, count) => (8, pair(function, count)),
            Instruction::EndChain => (9, 0),
        };
        words.extend([tag, payload as u32, (payload >> 32) as u32, span.start, span.end, span.at]);
    }
    words.extend(text.iter().map(|&unit| u32::from(unit)));
    words
}

impl<'a> Script<'a> {
    /// Views the words that [`super::parse`] made.
    pub fn new(words: &'a [u32]) -> Self {
        let (code, text) = words[HEADER..].split_at(words[0] as usize * WORDS);
        let author = [Author::Library, Author::User, Author::Query][words[2] as usize];
        Self { code, text, variables: words[1] as usize, author }
    }

    /// Whether the user wrote it.
    pub(crate) fn is_written(self) -> bool {
        self.author != Author::Library
    }

    /// Where a value of the result is, for a message.
    pub(crate) fn place(self, position: Option<usize>) -> String {
        let shown = position.filter(|_| self.author != Author::Query);
        shown.map_or(String::new(), |at| format!(" (value {at} of the result)"))
    }

    pub(crate) fn instructions(self) -> impl DoubleEndedIterator<Item = (Instruction, Span)> + 'a {
        self.code.chunks_exact(WORDS).map(|words| {
            let (low, high) = (words[1], words[2]);
            let payload = u64::from(low) | u64::from(high) << 32;
            let instruction = match words[0] {
                0 => Instruction::Number(f64::from_bits(payload)),
                1 => Instruction::BigInt(payload),
                2 => Instruction::Bool(low != 0),
                3 => Instruction::Null,
                4 => Instruction::Variable(low),
                5 => Instruction::Text(low),
                6 => Instruction::Call(Function::ALL[low as usize], high),
                7 => Instruction::Branch(Function::ALL[low as usize], high),
                8 => Instruction::Link(Function::ALL[low as usize], high),
                _ => Instruction::EndChain,
            };
            (instruction, Span { start: words[3], end: words[4], at: words[5] })
        })
    }

    fn units(self) -> Vec<u16> {
        self.text.iter().map(|&unit| unit as u16).collect()
    }

    /// The text of an operand, cut short if it is long.
    pub(crate) fn quote(self, span: Span) -> String {
        let (start, end) = (span.start as usize, span.end as usize);
        let text = printable(&self.units()[start..end.min(start + CONTEXT)]);
        let text = if self.author != Author::Library { text } else { text.replace('`', "") };
        if end > start + CONTEXT { text + "…" } else { text }
    }

    pub(crate) fn error(self, code: Code, span: Span, message: String) -> Error {
        let message = if self.author != Author::Library {
            point(&self.units(), span.at as usize, &message)
        } else {
            message
        };
        Error::new(code, message)
    }

    /// The message for a variable that was not given, with the nearest of those that were.
    pub fn unknown_variable(self, index: u32, name: &str, given: &[String]) -> String {
        const LISTED: usize = 12;
        let mut uses = self.instructions();
        let first =
            uses.find(|(instruction, _)| matches!(instruction, Instruction::Variable(at) if *at == index));
        let hint = match nearest(
            name,
            given.iter().map(String::as_str).chain(["pi"].into_iter().filter(|_| name.len() > 1)),
            name.chars().count().div_ceil(2),
        ) {
            _ if Function::named(name).is_some_and(|it| it.family() == Family::Numbers) => {
                format!("{name} is a function, called as {name}(…)")
            }
            Some(nearest) => format!("did you mean '{nearest}'?"),
            None if given.is_empty() => "no variables were given".into(),
            None if given.len() > LISTED => format!("the variables are {}, …", given[..LISTED].join(", ")),
            None => format!("the variables are {}", given.join(", ")),
        };
        let span = first.map_or(Span::default(), |(_, span)| span);
        self.error(Code::Parse, span, format!("unknown variable '{}'; {hint}", self.quote(span))).message
    }
}

pub fn printable(units: &[u16]) -> String {
    String::from_utf16_lossy(units).chars().map(|char| if char.is_control() { ' ' } else { char }).collect()
}

/// Adds the column to a message, ahead of any hint that follows a semicolon, and a caret under the text.
pub fn point(text: &[u16], at: usize, message: &str) -> String {
    let (start, end) = (at.saturating_sub(CONTEXT), text.len().min(at + CONTEXT));
    let before = format!("{}{}", if start > 0 { "…" } else { "" }, printable(&text[start..at]));
    let after = format!("{}{}", printable(&text[at..end]), if end < text.len() { "…" } else { "" });
    let (cause, hint) = message.split_at(message.find("; ").unwrap_or(message.len()));
    let indent = " ".repeat(before.chars().count());
    format!("{cause} at column {}{hint}\n  {before}{after}\n  {indent}^", at + 1)
}
