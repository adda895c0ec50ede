//! Cuts a window of JSON between its items, and parses the pieces.

use deckle_runtime::{Code, Error, Result};

use super::parser::{Fault, Parsed, Parser};
use crate::text::window::Text;
use crate::text::{PIECE, Window};

#[derive(Clone, Copy, PartialEq)]
pub enum Framing {
    /// Values one after another, as in NDJSON.
    Values,
    /// The items of an array, from just after its bracket.
    FirstItems,
    /// The same, from just after a comma.
    LaterItems,
}

/// The places just after a `separator` that lies outside every value, about a piece apart.
fn by_depth(text: &[u8], separator: u8) -> Vec<usize> {
    let (mut cuts, mut latest, mut depth, mut at) = (Vec::new(), 0, 0isize, 0);
    while let Some(&byte) = text.get(at) {
        at += 1;
        match byte {
            b'"' => {
                while let Some(&inner) = text.get(at) {
                    at += if inner == b'\\' { 2 } else { 1 };
                    if inner == b'"' {
                        break;
                    }
                }
            }
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth -= 1,
            _ if byte == separator && depth <= 0 => {
                if latest - cuts.last().unwrap_or(&0) >= PIECE {
                    cuts.push(latest);
                }
                latest = at;
            }
            _ => {}
        }
    }
    cuts.push(latest);
    cuts
}

/// Inside a value a comma would stand between `}` and `{`, and no string holds a line break. So a line break
/// between those two lies outside every value, whatever came before it.
fn by_lines(text: &[u8]) -> Option<Vec<usize>> {
    let is_between =
        |&at: &usize| text.get(at + 1) == Some(&b'{') && text[..at].trim_ascii_end().ends_with(b"}");
    let last = memchr::memrchr_iter(b'\n', text).find(is_between)?;
    let mut cuts = Vec::new();
    while let Some(from) = Some(cuts.last().unwrap_or(&0) + PIECE).filter(|&from| from < last) {
        cuts.extend(
            memchr::memchr_iter(b'\n', &text[from..]).map(|at| from + at).find(is_between).map(|at| at + 1),
        );
    }
    cuts.extend([last + 1].into_iter().filter(|end| cuts.last() != Some(end)).collect::<Vec<_>>());
    Some(cuts)
}

/// The ends of the pieces that the whole items of a window make. There are none if it holds no whole item.
pub fn cuts(window: Window<'_>, framing: Framing) -> Vec<usize> {
    let mut cuts = match framing {
        Framing::Values => by_lines(window.text).unwrap_or_else(|| by_depth(window.text, window.newline)),
        _ => by_depth(window.text, b','),
    };
    let last = cuts.pop().unwrap_or(0);
    cuts.extend(if window.is_last { Some(window.text.len()) } else { Some(last).filter(|&end| end > 0) });
    cuts
}

fn items(
    parser: &mut Parser<'_>,
    framing: Framing,
    is_last: bool,
    mut item: impl FnMut(&mut Parser<'_>, usize) -> Parsed<()>,
) -> Parsed<()> {
    if framing == Framing::Values {
        while parser.peek().is_some() {
            item(parser, 0)?;
        }
        return Ok(());
    }
    if framing == Framing::LaterItems || !parser.eat(b']') {
        item(parser, 1)?;
        while parser.eat(b',') {
            if !is_last && parser.peek().is_none() {
                return Ok(());
            }
            item(parser, 1)?;
        }
        parser.expect(b']', "',' or ']'")?;
    }
    if parser.peek().is_some() { Err(Fault::Expected("the end of the file")) } else { Ok(()) }
}

fn error(fault: Fault, piece: &Text, at: usize) -> Error {
    let window = piece.window();
    let text = window.text;
    let column =
        memchr::memrchr(window.newline, &text[..at]).map_or(piece.column + at, |end| at - end - 1) + 1;
    let (code, cause) = match fault {
        Fault::Other(code, cause) => (code, cause),
        Fault::Expected(what) => {
            let found = String::from_utf8_lossy(&text[at..text.len().min(at + 4)]).chars().next();
            let end = if window.is_last { "the file ends" } else { "the next item starts" };
            (
                Code::Parse,
                format!(
                    "expected {what}, but {}",
                    found.map_or(end.into(), |found| format!("found {found:?}"))
                ),
            )
        }
    };
    let line = window.line_at(at);
    Error::new(code, format!("line {line}, column {column}: {cause}")).with(|it| it.line = Some(line))
}

/// Calls `item` with the parser at each item of a piece, and with the depth there.
pub fn parse(
    piece: &Text,
    framing: Framing,
    item: impl FnMut(&mut Parser<'_>, usize) -> Parsed<()>,
) -> Result<()> {
    let window = piece.window();
    let mut parser = Parser::new(window.text, 0);
    items(&mut parser, framing, window.is_last, item).map_err(|fault| error(fault, piece, parser.at))
}
