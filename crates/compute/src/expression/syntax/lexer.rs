//! Cuts the text of an expression into tokens.

use deckle_runtime::{Code, Error, Result};

use super::script::{Instruction, Span, point, printable};

#[derive(Clone, Debug)]
pub enum Token {
    Literal(Instruction),
    Name(Vec<u16>),
    /// A name in backticks, which is always a variable.
    Quoted(Vec<u16>),
    Text(Vec<u16>),
    Symbol(&'static str),
    End,
}

/// Longer symbols come before those that they start with.
const SYMBOLS: [&str; 25] = [
    "===", "!==", "**", "<=", ">=", "==", "!=", "&&", "||", "??", "+", "-", "*", "/", "%", "<", ">", "!",
    "?", ":", "(", ")", "[", "]", ",",
];

pub struct Lexer<'a> {
    pub text: &'a [u16],
    at: usize,
    /// Whether a name may go on past a dot, as the path to a field of a struct does.
    pub has_paths: bool,
    /// Whether strings are regular expressions, in which `\d` and `\.` keep their backslash.
    is_pattern: bool,
}

fn starts_name(char: char) -> bool {
    char.is_alphabetic() || char == '_' || char == '$'
}

fn continues_name(char: char) -> bool {
    starts_name(char) || char.is_numeric() || ('\u{300}'..='\u{36f}').contains(&char)
}

/// The items of a list such as `a,b=max(c, d)`: the parts between commas that are in no brackets or quotes.
pub fn split_list(text: &[u16]) -> Vec<&[u16]> {
    let (mut lexer, mut items, mut start, mut depth) = (Lexer::new(text), Vec::new(), 0, 0);
    loop {
        let before = lexer.at;
        match lexer.token() {
            Ok((Token::End, _)) => break,
            Ok((Token::Symbol("(" | "["), _)) => depth += 1,
            Ok((Token::Symbol(")" | "]"), _)) => depth -= 1,
            Ok((Token::Symbol(","), span)) if depth <= 0 => {
                items.push(&text[start..span.start as usize]);
                start = span.end as usize;
            }
            Ok(_) => {}
            // A plain name may hold any character.
            Err(_) => lexer.at = before + 1,
        }
    }
    items.push(&text[start..]);
    items
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a [u16]) -> Self {
        Self { text, at: 0, has_paths: false, is_pattern: false }
    }

    /// Reads a string again, as a regular expression.
    pub fn pattern(&self, span: Span) -> Result<Vec<u16>> {
        let mut lexer = Self { at: span.start as usize, is_pattern: true, ..*self };
        lexer.quoted(lexer.peek().unwrap_or('"'))
    }

    pub fn error(&self, at: usize, message: &str) -> Error {
        Error::new(Code::Parse, point(self.text, at, message))
    }

    fn peek(&self) -> Option<char> {
        let decoded = char::decode_utf16(self.text[self.at..].iter().copied()).next()?;
        Some(decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    fn eat(&mut self, wanted: impl Fn(char) -> bool) -> bool {
        self.peek().filter(|&char| wanted(char)).inspect(|char| self.at += char.len_utf16()).is_some()
    }

    fn is_at(&self, symbol: &str) -> bool {
        self.text[self.at..].iter().copied().take(symbol.len()).eq(symbol.bytes().map(u16::from))
    }

    pub fn token(&mut self) -> Result<(Token, Span)> {
        while self.eat(char::is_whitespace) {}
        let start = self.at;
        let is_digit = |at: usize| self.text.get(at).is_some_and(|unit| (48..58).contains(unit));
        let token = match self.peek() {
            None => Token::End,
            Some(char) if is_digit(start) || char == '.' && is_digit(start + 1) => self.number()?,
            Some(char) if starts_name(char) => self.name(),
            Some(quote @ ('\'' | '"')) => Token::Text(self.quoted(quote)?),
            Some('`') => Token::Quoted(self.quoted('`')?),
            Some(char) => self.symbol(char)?,
        };
        Ok((token, Span { start: start as u32, end: self.at as u32, at: start as u32 }))
    }

    fn symbol(&mut self, first: char) -> Result<Token> {
        if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| self.is_at(symbol)) {
            self.at += symbol.len();
            return Ok(Token::Symbol(symbol));
        }
        let hint = match first {
            '^' => "; use ** for a power",
            '=' => "; use == to compare",
            '&' => "; use && for and",
            '|' => "; use || for or",
            '~' => "; use ! for not",
            '.' => "; call a function by its bare name, and put backticks round a name that has a dot",
            _ => "",
        };
        Err(self.error(self.at, &format!("unexpected '{}'{hint}", first.escape_debug())))
    }

    fn name(&mut self) -> Token {
        let start = self.at;
        loop {
            while self.eat(continues_name) {}
            let end = self.at;
            if !(self.has_paths && self.eat(|char| char == '.') && self.eat(starts_name)) {
                self.at = end;
                break;
            }
        }
        let name = &self.text[start..self.at];
        Token::Literal(match printable(name).as_str() {
            "true" => Instruction::Bool(true),
            "false" => Instruction::Bool(false),
            "null" => Instruction::Null,
            "NaN" => Instruction::Number(f64::NAN),
            "Infinity" => Instruction::Number(f64::INFINITY),
            _ => return Token::Name(name.to_vec()),
        })
    }

    fn number(&mut self) -> Result<Token> {
        let start = self.at;
        let radix =
            [("0x", 16), ("0X", 16), ("0o", 8), ("0b", 2)].into_iter().find(|form| self.is_at(form.0));
        while self.eat(|char| continues_name(char) || char == '.') {
            if radix.is_none() && matches!(self.text[self.at - 1], 0x45 | 0x65) {
                self.eat(|char| char == '+' || char == '-');
            }
        }
        let written = printable(&self.text[start..self.at]);
        let digits = written.replace('_', "");
        let (digits, is_big) = digits.strip_suffix('n').map_or((&*digits, false), |digits| (digits, true));
        let whole = match radix {
            Some((_, radix)) => u64::from_str_radix(&digits[2..], radix).ok(),
            None => digits.parse::<u64>().ok(),
        };
        Ok(Token::Literal(match (whole, digits.parse::<f64>()) {
            // A whole number is never rounded while 64 bits can hold it.
            (Some(whole), _) if is_big || whole as f64 as u128 != u128::from(whole) => {
                Instruction::BigInt(whole)
            }
            (Some(whole), _) => Instruction::Number(whole as f64),
            (None, Ok(value)) if !is_big => Instruction::Number(value),
            (None, Ok(_)) => return Err(self.error(start, "a bigint must be whole and fit 64 bits")),
            _ => {
                let shown: String = written.chars().take(40).collect();
                return Err(self.error(start, &format!("'{shown}' is not a number")));
            }
        }))
    }

    /// A string with JavaScript's escapes, or a name in which a doubled backtick stands for one.
    fn quoted(&mut self, quote: char) -> Result<Vec<u16>> {
        let (start, mut units) = (self.at, Vec::new());
        self.at += 1;
        while let Some(&unit) = self.text.get(self.at) {
            self.at += 1;
            if unit == quote as u16 && !(quote == '`' && self.eat(|char| char == '`')) {
                return Ok(units);
            }
            if unit == u16::from(b'\\') && quote != '`' && self.at < self.text.len() {
                self.escape(&mut units)?;
            } else {
                units.push(unit);
            }
        }
        Err(self.error(start, &format!("the {quote} is never closed")))
    }

    fn escape(&mut self, units: &mut Vec<u16>) -> Result<()> {
        let (start, unit) = (self.at - 1, self.text[self.at]);
        self.at += 1;
        if self.is_pattern && !u8::try_from(unit).is_ok_and(|byte| b"\\'\"0".contains(&byte)) {
            units.extend([u16::from(b'\\'), unit]);
            return Ok(());
        }
        let point = match u8::try_from(unit) {
            Ok(b'0') => Some(0),
            Ok(b'b') => Some(8),
            Ok(b't') => Some(9),
            Ok(b'n') => Some(10),
            Ok(b'v') => Some(11),
            Ok(b'f') => Some(12),
            Ok(b'r') => Some(13),
            Ok(b'x') => self.hex(2, 2),
            Ok(b'u') if self.eat(|char| char == '{') => {
                self.hex(1, 6).filter(|_| self.eat(|char| char == '}'))
            }
            Ok(b'u') => self.hex(4, 4),
            _ => Some(unit.into()),
        };
        match (point.and_then(|point| u16::try_from(point).ok()), point.and_then(char::from_u32)) {
            (Some(unit), _) => units.push(unit),
            (None, Some(char)) => units.extend_from_slice(char.encode_utf16(&mut [0; 2])),
            (None, None) => return Err(self.error(start, "malformed escape")),
        }
        Ok(())
    }

    fn hex(&mut self, least: usize, most: usize) -> Option<u32> {
        let start = self.at;
        while self.at - start < most && self.eat(|char| char.is_ascii_hexdigit()) {}
        u32::from_str_radix(&printable(&self.text[start..self.at]), 16)
            .ok()
            .filter(|_| self.at - start >= least)
    }
}
