//! Writes a result as a file.

use std::sync::Arc;

use deckle_io::Format;
use deckle_io::cells::Oddity;
use deckle_io::output::Output;
use deckle_runtime::{Code, Result};

use super::errors::explained;
use super::{binary, json, text};
use crate::plan::Plan;
use crate::request::{Progress, Query, Session, Source};
use crate::schema::Context;

pub struct WriteOptions {
    pub format: Format,
    pub delimiter: u8,
    /// `None` is a point, unless cells are passed on that have a comma.
    pub decimal: Option<u8>,
    pub has_header: bool,
    pub is_spreadsheet: bool,
    /// Whether a cell that a spreadsheet would run is worth a warning.
    pub warns: bool,
    pub is_utf16: bool,
    /// The codec of Parquet's pages.
    pub codec: Option<String>,
    /// Whether the one column is written as JSON by itself, and not as a field of records.
    pub is_items: bool,
}

/// Is told of the rows that were just written.
pub type Wrote<'a> = &'a mut dyn FnMut(&mut Output, usize) -> Result<()>;

/// Tells whether the types held, which they do unless `may_guess`.
fn attempt(
    query: Query,
    session: &Session,
    options: &WriteOptions,
    mut output: Output,
    may_guess: bool,
) -> Result<bool> {
    let (format, mut rows) = (options.format, 0);
    let is_live = matches!(&query.source, Source::Memory(it) if it.is_live);
    let mut wrote = |output: &mut Output, len: usize| {
        // Whoever gives the batches may be waiting for these bytes.
        if is_live {
            output.flush()?;
        }
        rows += len as u64;
        let progress = Progress { file: None, bytes: output.written, total_bytes: None, rows };
        session.report.as_ref().map_or(Ok(()), |report| report(progress))
    };
    // A stream of Arrow may be part of a pipeline, which should neither wait for its end nor copy it.
    let is_piped = matches!(&query.source, Source::Files(_)) && query.source.stored().is_none();
    let is_scanned = !(format.is_delimited() || (format == Format::ArrowStream && is_piped));
    let context = Context::new(session.clone(), !format.is_delimited(), is_scanned);
    context.guessed.replace(may_guess.then(Vec::new));

    let plan = Plan::new(query, &context)?;
    let written = match format {
        Format::Csv | Format::Tsv => text::write(plan, options, &mut output, &session.warn, &mut wrote),
        Format::Json | Format::Ndjson => json::write(plan, options, &mut output, &mut wrote),
        _ => binary::write(plan, options, &mut output, &mut wrote),
    };
    let guessed = context.guessed.take().unwrap_or_default();
    if !guessed.is_empty() && written.as_ref().is_err_and(|it| matches!(it.code, Code::Parse | Code::Type)) {
        return Ok(false);
    }
    // The rows before an error are passed on, whatever their size. Nothing is left to do if that fails too.
    written.inspect_err(|_| _ = output.flush())?;
    // Odd cells are worth a warning only once the guess is known to hold.
    for oddity in [Oddity::Never, Oddity::Marks] {
        if !guessed.iter().try_fold(true, |all, it| it.confirms_guess(oddity).map(|own| all && own))? {
            return Ok(false);
        }
    }
    output.finish().and_then(|()| wrote(&mut output, 0)).map(|()| true)
}

/// Writes the result.
///
/// The types of a text table must fit all its cells, which takes a pass to find. Nearly always they are those of
/// its first rows. So where both the input and the output can start again, those are tried first.
pub fn write(query: Query, session: Session, options: &WriteOptions, output: Output) -> Result<()> {
    explained(query, &session, |query| {
        let stored = query.sources().into_iter().map(Source::stored).collect::<Option<Vec<_>>>();
        let Some((stored, mut second)) = stored.zip(output.duplicate()) else {
            return attempt(query, &session, options, output, false).map(drop);
        };
        let converters = stored.iter().flat_map(|it| &it.members).map(|it| Arc::clone(&it.file.converter));
        let marks: Vec<_> = converters.map(|it| (it.decimals().clone(), Arc::clone(&it))).collect();
        if attempt(query.clone(), &session, options, output, true)? {
            return Ok(());
        }
        marks.into_iter().for_each(|(marks, converter)| *converter.decimals() = marks);
        second.clear()?;
        attempt(query, &session, options, second, false).map(drop)
    })
}
