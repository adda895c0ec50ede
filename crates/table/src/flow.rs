//! The driver. Each thread carries a piece of the source through every step that needs no other rows.
//!
//! Work goes in rounds. While the pool runs one, the calling thread hands the one before to the sink, in order, and
//! reads the next. A piece on the pool runs *ahead* of earlier rows, so it may learn and change nothing. If it needs
//! to, or fails, it is run again *in turn*. Results and errors thus do not depend on the threads.

use std::cell::RefCell;
use std::sync::OnceLock;

use deckle_io::cells::out_of_turn;
use deckle_runtime::{Error, Result, check_headroom, parallel};

use crate::batch::Batch;

/// A piece that grows past this many bytes, as in a join, is run in turn, where its parts need not be held.
const MOST_AHEAD_BYTES: usize = 8 << 20;

type Effect = Box<dyn FnOnce() -> Result<()> + Send>;

#[derive(Default)]
pub struct Turn {
    pub is_ahead: bool,
    effects: RefCell<Vec<Effect>>,
}

impl Turn {
    pub fn ahead() -> Self {
        Self { is_ahead: true, ..Self::default() }
    }

    /// Does something once all earlier rows are done.
    pub fn in_order(&self, effect: impl FnOnce() -> Result<()> + Send + 'static) -> Result<()> {
        if !self.is_ahead {
            return effect();
        }
        self.effects.borrow_mut().push(Box::new(effect));
        Ok(())
    }

    /// A value that the first rows to need it decide.
    pub fn settle<'a, T>(&self, cell: &'a OnceLock<T>, decide: impl FnOnce() -> Result<T>) -> Result<&'a T> {
        match cell.get() {
            Some(value) => Ok(value),
            None if self.is_ahead => Err(out_of_turn()),
            None => decide().map(|value| cell.get_or_init(|| value)),
        }
    }
}

/// Makes a batch, on any thread and perhaps twice.
pub type Task = Box<dyn Fn(&Turn) -> Result<Batch> + Send + Sync>;

pub fn ready(batch: Batch) -> Task {
    Box::new(move |_| Ok(batch.clone()))
}

/// Gives the tasks of the next few megabytes, or none at the end. The first call gives at least one.
pub type Stream = Box<dyn FnMut() -> Result<Vec<Task>>>;

pub type Parts<'a> = Box<dyn Iterator<Item = Result<Batch>> + 'a>;

/// A step that works on one batch at a time.
pub trait Operator: Send + Sync {
    /// Gives one batch or more. An error about one value has its row.
    fn run(&self, batch: Batch, turn: &Turn) -> Result<Parts<'_>>;

    /// The rows that follow all others.
    fn tail(&self) -> Result<Parts<'_>> {
        Ok(Box::new(std::iter::empty()))
    }
}

impl<F: Fn(Batch, &Turn) -> Result<Batch> + Send + Sync> Operator for F {
    fn run(&self, batch: Batch, turn: &Turn) -> Result<Parts<'_>> {
        Ok(Box::new(std::iter::once(Ok(self(batch, turn)?))))
    }
}

/// The name of the step that errors are put down to.
pub type Blame = Option<&'static str>;

pub fn blame(error: Error, step: Blame) -> Error {
    error.with(|it| it.step = it.step.take().or(step.map(Into::into)))
}

/// Where batches end. `prepare` runs on any thread, and `take` in order, until it gives false.
pub struct Sink<'a, T> {
    pub step: Blame,
    pub prepare: &'a (dyn Fn(Batch, &Turn) -> Result<T> + Sync),
    pub take: &'a mut dyn FnMut(T) -> Result<bool>,
}

type Operators = [(Blame, Box<dyn Operator>)];

pub struct Flow {
    stream: Stream,
    /// Whether reading may wait for the results so far, so that nothing may be read ahead.
    is_live: bool,
    operators: Vec<(Blame, Box<dyn Operator>)>,
}

/// Runs something on a batch. The row of its error becomes the row at the batch's place.
fn attempt<R>(batch: Batch, step: Blame, work: impl FnOnce(Batch) -> Result<R>) -> Result<R> {
    let (rows, is_placed) = (batch.rows.clone(), batch.place.is_some());
    work(batch).map_err(|error| {
        let placed = |row: usize| rows.as_ref().map_or(Some(row), |rows| Some(*rows.get(row)? as usize));
        blame(error, step).with(|it| it.row = it.row.filter(|_| is_placed).and_then(placed))
    })
}

/// Carries a batch through some operators, until `emit` gives false.
fn push(
    operators: &Operators,
    batch: Batch,
    turn: &Turn,
    emit: &mut dyn FnMut(Batch) -> Result<bool>,
) -> Result<bool> {
    let Some(((step, operator), rest)) = operators.split_first() else { return emit(batch) };
    for part in attempt(batch, *step, |batch| operator.run(batch, turn))? {
        if !push(rest, part.map_err(|error| blame(error, *step))?, turn, emit)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn run_in_turn<T>(operators: &Operators, batch: Batch, sink: &mut Sink<'_, T>) -> Result<bool> {
    let (turn, stop) = (Turn::default(), parallel::watched());
    let (step, prepare) = (sink.step, sink.prepare);
    let prepared =
        |batch| parallel::check(&stop).and_then(|()| attempt(batch, step, |batch| prepare(batch, &turn)));
    let mut emit =
        |batch| (sink.take)(prepared(batch)?).map_err(|error| blame(error, step).with(|it| it.row = None));
    push(operators, batch.clone(), &turn, &mut emit).map_err(|mut error| {
        // Columns are worked on one after another, so a later one may have a bad cell in an earlier row.
        while let Some(row) = error.detail(|it| it.row) {
            let count = batch
                .rows
                .as_ref()
                .map_or(row, |rows| rows[..batch.len].partition_point(|&it| (it as usize) < row));
            let again = batch
                .head(count)
                .and_then(|it| push(operators, it, &turn, &mut |it| prepared(it).map(|_| true)));
            match again {
                // Fewer rows may leave a doubt that all of them settle.
                Err(earlier)
                    if earlier
                        .detail(|it| it.row.filter(|&own| own < row && it.option.is_none()))
                        .is_some() =>
                {
                    error = earlier;
                }
                _ => break,
            }
        }
        batch.place.iter().fold(error, |error, place| place.locate(error))
    })
}

/// What a task gave ahead of its turn, or `None` if it must be run again.
type Early<T> = Option<(Vec<Effect>, Vec<T>)>;

fn run_ahead<T>(operators: &Operators, task: &Task, prepare: &dyn Fn(Batch, &Turn) -> Result<T>) -> Early<T> {
    let (turn, mut parts, mut bytes) = (Turn::ahead(), Vec::new(), 0);
    let mut emit = |batch: Batch| {
        bytes += batch.weight();
        if bytes > MOST_AHEAD_BYTES && !parts.is_empty() {
            return Err(out_of_turn());
        }
        parts.push(prepare(batch, &turn)?);
        Ok(true)
    };
    push(operators, task(&turn).ok()?, &turn, &mut emit).ok()?;
    Some((turn.effects.into_inner(), parts))
}

fn commit<T>(operators: &Operators, done: Vec<(Task, Early<T>)>, sink: &mut Sink<'_, T>) -> Result<bool> {
    for (task, early) in done {
        let Some((effects, parts)) = early else {
            if run_in_turn(operators, task(&Turn::default())?, sink)? { continue } else { return Ok(false) }
        };
        effects.into_iter().try_for_each(|effect| effect())?;
        for part in parts {
            if !(sink.take)(part).map_err(|error| blame(error, sink.step))? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// The tasks that have been read and not begun.
#[derive(Default)]
struct Backlog {
    tasks: Vec<Task>,
    /// Why the stream ended. An error waits until the rows before it are done.
    end: Option<Result<()>>,
}

impl Backlog {
    fn read(&mut self, stream: &mut Stream, times: usize) {
        for _ in 0..times {
            match if self.end.is_none() { stream() } else { return } {
                Ok(tasks) if tasks.is_empty() => self.end = Some(Ok(())),
                Ok(tasks) => self.tasks.extend(tasks),
                Err(error) => self.end = Some(Err(error)),
            }
        }
    }
}

/// A flow under way.
struct Run<T> {
    flow: Flow,
    is_started: bool,
    backlog: Backlog,
    done: Vec<(Task, Early<T>)>,
}

impl<T: Send> Run<T> {
    fn new(flow: Flow) -> Self {
        deckle_runtime::prepare_for_pieces();
        Self { flow, is_started: false, backlog: Backlog::default(), done: Vec::new() }
    }

    /// Runs one round, and tells whether another follows.
    fn round(&mut self, sink: &mut Sink<'_, T>) -> Result<bool> {
        parallel::check(&parallel::watched())?;
        let Self { flow: Flow { stream, is_live, operators }, backlog, .. } = self;
        let operators = &operators[..];
        if backlog.tasks.is_empty() && self.done.is_empty() {
            backlog.read(stream, 1);
            if backlog.tasks.is_empty() {
                return backlog
                    .end
                    .take()
                    .unwrap_or(Ok(()))
                    .and_then(|()| finish(operators, sink))
                    .map(|()| false);
            }
            // The first piece settles most of what there is to learn.
            if !std::mem::replace(&mut self.is_started, true) || (*is_live && backlog.tasks.len() == 1) {
                return run_in_turn(operators, backlog.tasks.remove(0)(&Turn::default())?, sink);
            }
        }
        let (tasks, done, prepare) =
            (std::mem::take(&mut backlog.tasks), std::mem::take(&mut self.done), sink.prepare);
        if tasks.is_empty() {
            return commit(operators, done, sink);
        }
        let own = || {
            let goes_on = commit(operators, done, sink)?;
            backlog.read(stream, if goes_on && !*is_live { parallel::threads() } else { 0 });
            Ok(goes_on)
        };
        let (goes_on, early) =
            parallel::beside(own, || parallel::map(tasks.iter(), |task| run_ahead(operators, task, prepare)));
        self.done = tasks.into_iter().zip(early?).collect();
        goes_on
    }
}

fn finish<T>(operators: &Operators, sink: &mut Sink<'_, T>) -> Result<()> {
    for (at, (step, operator)) in operators.iter().enumerate() {
        for part in operator.tail().map_err(|error| blame(error, *step))? {
            if !run_in_turn(&operators[at + 1..], part.map_err(|error| blame(error, *step))?, sink)? {
                return Ok(());
            }
        }
    }
    Ok(())
}

/// A step that sees the batches in order, and passes each on at once.
pub trait Relay {
    /// What becomes of a batch, and whether more are wanted.
    fn pass(&mut self, batch: Batch) -> Result<(Batch, bool)>;

    fn end(&mut self) -> Result<()> {
        Ok(())
    }
}

impl Flow {
    pub fn new(stream: Stream, is_live: bool) -> Self {
        Self { stream, is_live, operators: Vec::new() }
    }

    /// A flow of tasks that are made as they are needed. There must be at least one.
    pub fn of(mut tasks: impl Iterator<Item = Task> + 'static) -> Self {
        Self::new(Box::new(move || Ok(tasks.by_ref().take(8).collect())), false)
    }

    pub fn then(mut self, step: Blame, operator: impl Operator + 'static) -> Self {
        self.operators.push((step, Box::new(operator)));
        self
    }

    pub fn map(
        self,
        step: Blame,
        change: impl Fn(Batch, &Turn) -> Result<Batch> + Send + Sync + 'static,
    ) -> Self {
        self.then(step, change)
    }

    pub fn drain<T: Send>(self, mut sink: Sink<'_, T>) -> Result<()> {
        let mut run = Run::new(self);
        while run.round(&mut sink)? {}
        Ok(())
    }

    /// Hands over each batch, in order.
    pub fn each(self, mut take: impl FnMut(Batch) -> Result<()>) -> Result<()> {
        self.drain(Sink {
            step: None,
            prepare: &|batch, _| Ok(batch),
            take: &mut |batch| take(batch).map(|()| true),
        })
    }

    /// All the batches that have rows, or else the first. To hold no more of the file, all but the
    /// first then know the numbers of their rows, and not their lines.
    pub fn gathered(self) -> Result<Vec<Batch>> {
        let (mut batches, mut bytes) = (Vec::<Batch>::new(), 0);
        self.each(|mut batch| {
            bytes += batch.weight();
            if bytes > MOST_AHEAD_BYTES {
                bytes = 0;
                check_headroom()?;
            }
            batch.place.iter_mut().filter(|_| !batches.is_empty()).for_each(|place| place.piece = None);
            if batch.len > 0 || batches.is_empty() {
                batches.push(batch);
            }
            Ok(())
        })?;
        Ok(batches)
    }

    pub fn relay(self, step: Blame, mut relay: impl Relay + 'static) -> Self {
        let (is_live, mut run) = (self.is_live, Some(Run::new(self)));
        let stream = move || {
            let mut tasks = Vec::new();
            while let Some(upstream) = run.as_mut().filter(|_| tasks.is_empty()) {
                let take = &mut |batch| {
                    relay.pass(batch).map(|(batch, goes_on)| (tasks.push(ready(batch)), goes_on).1)
                };
                if !upstream.round(&mut Sink { step, prepare: &|batch, _| Ok(batch), take })? {
                    run = None;
                    relay.end().map_err(|error| blame(error, step))?;
                }
            }
            Ok(tasks)
        };
        Self::new(Box::new(stream), is_live)
    }
}
