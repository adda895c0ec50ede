//! Work on a thread of its own. JavaScript calls `next` until the job is done, and deals with each event.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Arc;

use deckle_io::output::{Output, Target};
use deckle_io::{Compression, Format};
use deckle_runtime::{Error, error, fail, lock, parallel};
use deckle_table::{Query, Session, WriteOptions};
use napi::bindgen_prelude::Object;
use napi::{Env, Result};
use napi_derive::napi;

use super::delivery::Delivery;
use super::line::{Event, Line, Reply};
use super::request::{Copied, Feed, QueryRequest};
use crate::call::call;
use crate::files::file::{OpenFile, OpenRequest};
use crate::index::KeyTable;
use crate::typed::Bytes;

#[napi(object, object_to_js = false)]
pub struct Caller {
    pub is_command: bool,
    pub wants_progress: bool,
}

/// Where bytes go: to the file at `path`, which exists, or else to JavaScript.
#[napi(object, object_to_js = false)]
pub struct OutputRequest {
    pub path: Option<String>,
    #[napi(ts_type = "'gzip' | 'zstd'")]
    pub compression: Option<String>,
}

#[napi(object, object_to_js = false)]
pub struct WriteRequest {
    pub format: String,
    pub delimiter: u8,
    pub decimal: Option<u8>,
    pub has_header: bool,
    pub is_spreadsheet: bool,
    pub warns: bool,
    pub is_utf16: bool,
    pub codec: Option<String>,
    pub is_items: bool,
}

/// What a job wants more of: a stream, or some columns of a table.
#[napi(object, object_from_js = false)]
pub struct Wish {
    pub id: u32,
    pub names: Vec<String>,
}

#[napi(object, object_from_js = false)]
pub struct JobProgress {
    /// The file that is being read. There is none for what is written.
    pub file: Option<String>,
    pub bytes: f64,
    pub total_bytes: Option<f64>,
    pub rows: f64,
}

#[napi(object, object_from_js = false)]
pub struct JobWarning {
    /// The number of the file that it is about, if any.
    pub id: Option<u32>,
    pub message: String,
}

#[napi(object, object_from_js = false)]
pub struct ScanSummary {
    pub rows: f64,
    pub names: Vec<String>,
    pub types: Vec<Option<String>>,
}

#[napi]
pub struct Job(Arc<Line>);

impl Drop for Job {
    fn drop(&mut self) {
        self.0.close();
    }
}

impl OutputRequest {
    fn open(self, line: &Arc<Line>) -> deckle_runtime::Result<Output> {
        let line = Arc::clone(line);
        let target = match self.path {
            Some(path) => Target::File(
                std::fs::File::options()
                    .write(true)
                    .open(path)
                    .map_err(|cause| Error::system(cause, "open"))?,
            ),
            None => Target::Caller(Box::new(move |bytes| line.ask(Event::Chunk(bytes)).map(drop))),
        };
        Output::new(
            target,
            self.compression.map(|name| if name == "gzip" { Compression::Gzip } else { Compression::Zstd }),
        )
    }
}

pub(super) fn session(line: &Arc<Line>, Caller { is_command, wants_progress }: Caller) -> Session {
    let (own, told) = (Arc::clone(line), Arc::clone(line));
    let report = Arc::new(move |progress| told.ask(Event::Progress(progress)).map(drop));
    Session {
        is_command,
        report: wants_progress.then_some(report),
        warn: Arc::new(move |message| lock(&own.warnings).push((None, message))),
    }
}

type Outcome = deckle_runtime::Result<()>;

impl Job {
    fn start(env: &Env, work: impl FnOnce(&Arc<Line>) -> Outcome + Send + 'static) -> Result<Self> {
        let line = Arc::new(Line::default());
        let own = Arc::clone(&line);
        let run = move || {
            parallel::watch(Some(Arc::clone(&own.stop)));
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&own)))
                .unwrap_or_else(|panic| Err(Error::from_panic(&*panic)));
            // Nobody listens to a job that was stopped.
            _ = own.tell(outcome.map_or_else(Event::Failed, |()| Event::Done));
        };
        let spawned = std::thread::Builder::new().name("deckle-job".into()).stack_size(4 << 20).spawn(run);
        call(env, |_| {
            spawned.map(|_| Self(line)).map_err(|_| error!(Memory, "the system could not start a thread"))
        })
    }

    fn of_query(
        env: &Env,
        request: QueryRequest,
        caller: Caller,
        work: impl FnOnce(Query, Session, &Arc<Line>) -> Outcome + Send + 'static,
    ) -> Result<Self> {
        Self::start(env, move |line| {
            let own = Arc::clone(line);
            let feed: Feed = Rc::new(move |id, names| {
                Ok(if let Reply::Rows(rows) = own.ask(Event::Rows(id, names.to_vec()))? {
                    Some(rows)
                } else {
                    None
                })
            });
            work(request.build(line, &feed)?, session(line, caller), line)
        })
    }

    /// What the latest event carries.
    fn payload<T>(&self, env: &Env, pick: impl FnOnce(Event) -> Option<T>) -> Result<T> {
        call(env, |_| {
            self.0.take_event().and_then(pick).ok_or_else(|| error!(Internal, "the job said something else"))
        })
    }
}

#[napi]
impl Job {
    #[napi(factory)]
    pub fn open(env: &Env, request: OpenRequest) -> Result<Self> {
        Self::start(env, move |line| line.ask(Event::Opened(OpenFile::open(request, line)?)).map(drop))
    }

    #[napi(factory)]
    pub fn collect(env: &Env, request: QueryRequest, caller: Caller, is_positions: bool) -> Result<Self> {
        Self::of_query(env, request, caller, move |query, session, line| {
            line.ask(Event::Batch(Delivery::new(deckle_table::collect(query, session, is_positions)?)?))
                .map(drop)
        })
    }

    #[napi(factory)]
    pub fn batches(env: &Env, request: QueryRequest, caller: Caller, is_typed: bool) -> Result<Self> {
        Self::of_query(env, request, caller, move |query, session, line| {
            deckle_table::batches(query, session, is_typed, &mut |answer| {
                line.ask(Event::Batch(Delivery::new(answer)?)).map(drop)
            })
        })
    }

    #[napi(factory)]
    pub fn scan(env: &Env, request: QueryRequest, caller: Caller, is_strict: bool) -> Result<Self> {
        Self::of_query(env, request, caller, move |query, session, line| {
            line.ask(Event::Scanned(deckle_table::scan(query, session, is_strict)?)).map(drop)
        })
    }

    #[napi(factory)]
    pub fn write(
        env: &Env,
        request: QueryRequest,
        caller: Caller,
        options: WriteRequest,
        output: OutputRequest,
    ) -> Result<Self> {
        Self::of_query(env, request, caller, move |query, session, line| {
            let WriteRequest {
                format,
                delimiter,
                decimal,
                has_header,
                is_spreadsheet,
                warns,
                is_utf16,
                codec,
                is_items,
            } = options;
            let Some(format) = Format::named(&format) else { fail!(Internal, "there is no format {format}") };
            let options = WriteOptions {
                format,
                delimiter,
                decimal,
                has_header,
                is_spreadsheet,
                warns,
                is_utf16,
                codec,
                is_items,
            };
            deckle_table::write(query, session, &options, output.open(line)?)
        })
    }

    /// Compresses the stream with a number.
    #[napi(factory)]
    pub fn compress(env: &Env, id: u32, output: OutputRequest) -> Result<Self> {
        Self::start(env, move |line| {
            let mut output = output.open(line)?;
            while let Some(bytes) = line.bytes(id)? {
                output.write(&bytes)?;
            }
            output.finish()
        })
    }

    #[napi(factory)]
    pub fn save_index(env: &Env, table: &KeyTable, output: OutputRequest) -> Result<Self> {
        let table = table.hold();
        Self::start(env, move |line| {
            let mut output = output.open(line)?;
            table.save(&mut |bytes| output.write(bytes))?;
            output.finish()
        })
    }

    /// Answers the latest event, and gives the kind of the next.
    #[napi(
        ts_return_type = "Promise<'bytes' | 'rows' | 'progress' | 'chunk' | 'batch' | 'opened' | 'scanned' | 'done' | 'failed'>"
    )]
    pub fn next<'env>(
        &self,
        env: &'env Env,
        bytes: Option<Bytes<'_>>,
        rows: Option<Copied>,
    ) -> Result<Object<'env>> {
        let reply = call(env, |_| match (bytes, rows) {
            (Some(bytes), _) => {
                let mut copy = Vec::new();
                copy.try_reserve_exact(bytes.len())
                    .map_err(|_| error!(Memory, "could not allocate {} bytes", bytes.len()))?;
                copy.extend_from_slice(&bytes);
                Ok(Reply::Bytes(copy))
            }
            (_, Some(rows)) => rows.0.map(Reply::Rows),
            _ => Ok(Reply::Nothing),
        })?;
        let (listener, promise) = env.create_deferred()?;
        self.0.listen(reply, listener);
        Ok(promise)
    }

    #[napi]
    pub fn warnings(&self) -> Vec<JobWarning> {
        lock(&self.0.warnings).drain(..).map(|(id, message)| JobWarning { id, message }).collect()
    }

    #[napi]
    pub fn wish(&self, env: &Env) -> Result<Wish> {
        self.payload(env, |event| match event {
            Event::Bytes(id) => Some(Wish { id, names: Vec::new() }),
            Event::Rows(id, names) => Some(Wish { id, names }),
            _ => None,
        })
    }

    #[napi]
    pub fn progress(&self, env: &Env) -> Result<JobProgress> {
        self.payload(env, |event| {
            let Event::Progress(it) = event else { return None };
            Some(JobProgress {
                file: it.file,
                bytes: it.bytes as f64,
                total_bytes: it.total_bytes.map(|it| it as f64),
                rows: it.rows as f64,
            })
        })
    }

    #[napi]
    pub fn chunk<'env>(&self, env: &'env Env) -> Result<Bytes<'env>> {
        let bytes =
            self.payload(env, |event| if let Event::Chunk(bytes) = event { Some(bytes) } else { None })?;
        call(env, |heap| heap.slice(&bytes))
    }

    #[napi]
    pub fn batch(&self, env: &Env) -> Result<Delivery> {
        self.payload(env, |event| if let Event::Batch(delivery) = event { Some(delivery) } else { None })
    }

    #[napi]
    pub fn opened(&self, env: &Env) -> Result<OpenFile> {
        self.payload(env, |event| if let Event::Opened(file) = event { Some(file) } else { None })
    }

    #[napi]
    pub fn scanned(&self, env: &Env) -> Result<ScanSummary> {
        self.payload(env, |event| {
            let Event::Scanned(summary) = event else { return None };
            let (names, types) =
                summary.columns.into_iter().map(|(name, ty)| (name, ty.map(|it| it.to_string()))).unzip();
            Some(ScanSummary { rows: summary.rows as f64, names, types })
        })
    }

    /// Throws the error of a job that failed.
    #[napi]
    pub fn raise(&self, env: &Env) -> Result<()> {
        let error =
            self.payload(env, |event| if let Event::Failed(error) = event { Some(error) } else { None })?;
        call(env, |_| Err(error))
    }

    /// Stops the job, unless it is done.
    #[napi]
    pub fn close(&self) {
        self.0.close();
    }
}

/// The items of a list such as `a,b=max(c, d)`.
#[napi]
pub fn split_list(text: napi::bindgen_prelude::Utf16String) -> Vec<String> {
    deckle_compute::expression::split_list(&text).into_iter().map(String::from_utf16_lossy).collect()
}

/// Refuses an expression over the columns of a table that is malformed.
#[napi]
pub fn check_formula(env: &Env, text: napi::bindgen_prelude::Utf16String) -> Result<()> {
    use deckle_compute::expression::{Formula, Use};
    call(env, |_| Formula::parse(&text, Use::Pick).map(drop))
}
