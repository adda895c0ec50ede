//! Passes over files, one after another, as a flow.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use deckle_io::{Decoded, File, Format, Pass, Piece, Wanted};
use deckle_runtime::Result;

use crate::batch::{Batch, Place};
use crate::flow::{Flow, Task, Turn};
use crate::request::{Progress, Report};

/// Makes a batch of what was decoded. It is told how many rows came before, which holds only in turn.
pub type Arrange = Arc<dyn Fn(Decoded, &Arc<AtomicU64>, &Turn) -> Result<Batch> + Send + Sync>;

pub struct Reading {
    pub file: Arc<File>,
    pub wanted: Wanted,
    pub arrange: Arrange,
}

/// One file under way.
struct Shared {
    reading: Reading,
    name: Arc<str>,
    /// The rows so far, of this file and of all.
    rows: Arc<AtomicU64>,
    all_rows: Arc<AtomicU64>,
    total_bytes: Option<u64>,
    report: Option<Report>,
}

/// `bytes` is how far reading has come, for the last piece of a round.
fn task(shared: Arc<Shared>, piece: Arc<dyn Piece>, bytes: Option<u64>) -> Task {
    Box::new(move |turn| {
        let passed = Arc::new(AtomicU64::new(shared.rows.load(Relaxed)));
        let place = Place {
            file: Some(Arc::clone(&shared.name)),
            piece: Some(Arc::clone(&piece)),
            passed: Arc::clone(&passed),
        };
        let named = |error| place.locate(error).in_file(&shared.name);
        let mut decoded = piece.decode().map_err(named)?;
        let warnings = std::mem::take(&mut decoded.warnings);
        let mut batch = (shared.reading.arrange)(decoded, &passed, turn).map_err(named)?;

        let (shared, len) = (Arc::clone(&shared), batch.len as u64);
        turn.in_order(move || {
            warnings.into_iter().for_each(&*shared.reading.file.converter.warn);
            passed.store(shared.rows.fetch_add(len, Relaxed), Relaxed);
            let rows = shared.all_rows.fetch_add(len, Relaxed) + len;
            let progress = |bytes| Progress {
                file: Some(shared.name.to_string()),
                bytes,
                total_bytes: shared.total_bytes,
                rows,
            };
            shared.report.as_ref().zip(bytes).map_or(Ok(()), |(report, bytes)| report(progress(bytes)))
        })?;
        batch.place = Some(place);
        Ok(batch)
    })
}

/// `is_batched` makes one batch of each round.
pub fn read(readings: Vec<Reading>, is_batched: bool, report: Option<Report>) -> Flow {
    let is_live =
        readings.iter().any(|it| it.file.size().is_none() && (is_batched || it.file.format == Format::Arrow));
    let total_bytes = readings.iter().map(|it| it.file.size()).sum();
    let (mut readings, all_rows) = (readings.into_iter(), Arc::new(AtomicU64::new(0)));
    let (mut current, mut passed_bytes, mut is_first) = (None::<(Arc<Shared>, Box<dyn Pass>)>, 0, true);

    let stream = move || loop {
        let Some((shared, pass)) = &mut current else {
            let Some(reading) = readings.next() else { return Ok(Vec::new()) };
            let (name, all_rows) = (Arc::<str>::from(&*reading.file.name), Arc::clone(&all_rows));
            let pass = reading.file.pass(&reading.wanted).map_err(|error| error.in_file(&name))?;
            current = Some((
                Arc::new(Shared {
                    reading,
                    name,
                    rows: Arc::default(),
                    all_rows,
                    total_bytes,
                    report: report.clone(),
                }),
                pass,
            ));
            continue;
        };
        let (file, mut pieces) =
            (&shared.reading.file, pass.next().map_err(|error| error.in_file(&shared.name))?);
        if pieces.is_empty() {
            passed_bytes += file.size().unwrap_or(0);
            current = None;
            continue;
        }
        // The first rows of text decide how it is read, so there should be many.
        if is_batched
            || (std::mem::take(&mut is_first) && !matches!(file.format, Format::Parquet | Format::Arrow))
        {
            pieces = vec![<dyn Piece>::joined(pieces)];
        }
        let (bytes, last) = (passed_bytes + file.position(&**pass), pieces.len() - 1);
        return Ok(pieces
            .into_iter()
            .enumerate()
            .map(|(at, piece)| task(Arc::clone(shared), piece, (at == last).then_some(bytes)))
            .collect());
    };
    Flow::new(Box::new(stream), is_live)
}
