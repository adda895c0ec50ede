//! Cuts a window of JSON between its items, and parses the pieces in parallel.

use std::ops::Range;

use deckle_array::Heap;
use deckle_runtime::{Code, Error, Result, parallel};

use super::builder::Level;
use super::parser::{Fault, Parser};
use crate::Tree;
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
fn cuts(text: &[u8], separator: u8) -> Vec<usize> {
    let (mut cuts, mut latest, mut depth, mut at) = (vec![0], 0, 0isize, 0);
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
                if latest - cuts[cuts.len() - 1] >= PIECE {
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

fn items(parser: &mut Parser<'_>, framing: Framing, is_last: bool) -> std::result::Result<Level, Fault> {
    let mut level = Level::default();
    if framing == Framing::Values {
        while parser.peek().is_some() {
            parser.value(&mut level, 0)?;
        }
        return Ok(level);
    }
    if framing == Framing::LaterItems || !parser.eat(b']') {
        parser.value(&mut level, 1)?;
        while parser.eat(b',') {
            if !is_last && parser.peek().is_none() {
                return Ok(level);
            }
            parser.value(&mut level, 1)?;
        }
        parser.expect(b']', "',' or ']'")?;
    }
    if parser.peek().is_some() { Err(Fault::Expected("the end of the file")) } else { Ok(level) }
}

/// `column` is how many bytes of the window's first line came before it.
fn error(fault: Fault, window: Window<'_>, column: usize, at: usize) -> Error {
    let text = window.text;
    let column = memchr::memrchr(window.newline, &text[..at]).map_or(column + at, |end| at - end - 1) + 1;
    let (code, cause) = match fault {
        Fault::Other(code, cause) => (code, cause),
        Fault::Expected(what) => {
            let found = String::from_utf8_lossy(&text[at..text.len().min(at + 4)]).chars().next();
            let found = found.map_or("the file ends".into(), |found| format!("found {found:?}"));
            (Code::Parse, format!("expected {what}, but {found}"))
        }
    };
    Error { code, message: format!("line {}, column {column}: {cause}", window.line_at(at)) }
}

/// The whole items of a window, as an array for each piece, and the bytes that they take.
pub fn split<'h>(
    window: Window<'_>,
    column: usize,
    framing: Framing,
    heap: &'h dyn Heap,
) -> Result<(Vec<Tree<'h>>, usize)> {
    let mut cuts = cuts(window.text, if framing == Framing::Values { window.newline } else { b',' });
    let last = cuts.len() - 1;
    if window.is_last {
        cuts[last] = window.text.len();
    } else if cuts[last] == 0 {
        return Ok((Vec::new(), 0));
    }
    let spans: Vec<Range<usize>> = cuts.windows(2).map(|pair| pair[0]..pair[1]).collect();
    let levels = parallel::try_map(spans.into_iter().enumerate(), |(at, span)| {
        let framing = if at > 0 && framing == Framing::FirstItems { Framing::LaterItems } else { framing };
        let mut parser = Parser::new(&window.text[..span.end], span.start);
        items(&mut parser, framing, window.is_last && at + 1 == last)
            .map_err(|fault| error(fault, window, column, parser.at))
    })?;
    Ok((levels.into_iter().map(|level| level.finish(heap)).collect::<Result<_>>()?, cuts[last]))
}
