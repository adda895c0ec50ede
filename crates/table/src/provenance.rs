//! What is known of a column that came from a file: how it spells values, and the type that its cells show.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use deckle_array::{Array, DType, Owned, Strings};
use deckle_io::Column;
use deckle_io::cells::{Converter, Oddity, Signature, Subject, Survey, Type};
use deckle_runtime::{Result, lock};

use crate::flow::Turn;

/// What the cells of a column have shown so far.
#[derive(Default)]
struct Evidence {
    survey: Survey,
    signature: Signature,
}

pub struct Provenance {
    pub traits: Traits,
    evidence: Mutex<Evidence>,
    /// Whether the result needs the column's type, so that its cells are looked at on their way.
    is_watched: AtomicBool,
    /// Whether all the cells have been looked at.
    is_whole: AtomicBool,
    /// Whether its type is taken from the first cells, and the others are looked at to confirm it.
    is_guessed: AtomicBool,
    /// Whether every cell is then converted, which refuses most that would show another type.
    is_converted: AtomicBool,
    settled: OnceLock<Option<Type>>,
}

#[derive(Clone)]
pub struct Traits {
    /// What messages call the file, and the column.
    pub file: String,
    pub name: String,
    pub converter: Arc<Converter>,
    /// The type that the user gave it.
    pub declared: Option<Type>,
    /// Whether every batch is sure to store it alike.
    pub is_uniform: bool,
    /// What stands for values of unlike kinds.
    pub clash: Type,
    /// Whether the file says which of its cells are text, as a workbook does.
    pub marks_text: bool,
}

/// Whether some cells are too short to need int64, and have no spaces or letters. They are then floats or no numbers.
fn are_short_and_bare(cells: &Array<'_>) -> bool {
    let Ok(Strings { bytes, offsets }) = cells.strings() else { return false };
    let bytes = &bytes[offsets[0] as usize..offsets[cells.len] as usize];
    bytes.iter().fold(true, |all, byte| all & (b','..=b'9').contains(byte))
        && offsets.iter().zip(&offsets[1..]).fold(true, |all, (start, end)| all & (end - start <= 15))
}

impl Provenance {
    pub fn new(traits: Traits) -> Arc<Self> {
        let (is_watched, is_whole, is_guessed, is_converted) = Default::default();
        Arc::new(Self {
            traits,
            evidence: Mutex::default(),
            is_watched,
            is_whole,
            is_guessed,
            is_converted,
            settled: OnceLock::new(),
        })
    }

    /// Whether its cells are text with no type of their own.
    pub fn is_text(&self) -> bool {
        self.traits.converter.spelling.is_text
    }

    pub fn subject(&self, turn: &Turn) -> Subject<'_> {
        Subject { name: &self.traits.name, is_ahead: turn.is_ahead, ..Subject::default() }
    }

    pub fn convert(&self, values: &Owned, ty: &Type, turn: &Turn) -> Result<Owned> {
        self.traits.converter.convert(values, ty, self.subject(turn))
    }

    /// Whether its type has to be found from its cells.
    pub fn is_open(&self) -> bool {
        self.traits.declared.is_none() && (self.is_text() || !self.traits.is_uniform)
    }

    pub fn watch(&self) {
        self.is_watched.store(self.is_open(), Relaxed);
    }

    /// As [`Self::watch`], also where the file states the type.
    pub fn watch_always(&self) {
        self.is_watched.store(true, Relaxed);
    }

    pub fn is_watched(&self) -> bool {
        self.is_watched.load(Relaxed)
            && !self.is_whole()
            && (self.settled.get().is_none() || self.is_guessed.load(Relaxed))
    }

    pub fn is_whole(&self) -> bool {
        self.is_whole.load(Relaxed)
    }

    /// Says that no more cells will be looked at.
    pub fn close(&self) {
        self.is_whole.store(self.is_watched.load(Relaxed), Relaxed);
    }

    /// Looks at some cells.
    pub fn note(self: &Arc<Self>, column: &Column, turn: &Turn) -> Result<()> {
        let (values, own) = (column.values()?, Arc::clone(self));
        if !self.is_text() {
            let signature = Signature::of(values.get())?;
            return turn.in_order(move || {
                let known = &mut lock(&own.evidence).signature;
                *known = std::mem::take(known).join(signature, &own.traits.clash);
                Ok(())
            });
        }
        let is_float = self.settled.get().is_some_and(|it| *it == Some(Type::FLOAT));
        if is_float && self.is_converted.load(Relaxed) && are_short_and_bare(values.get()) {
            return Ok(());
        }
        let survey = self.traits.converter.survey(self.convert(&values, &Type::Text, turn)?.get())?;
        turn.in_order(move || {
            lock(&own.evidence).survey.merge(&survey);
            Ok(())
        })
    }

    pub fn signature(&self) -> Signature {
        lock(&self.evidence).signature.clone()
    }

    fn infer(&self, turn: &Turn, oddity: Oddity) -> Result<Option<Type>> {
        let survey = lock(&self.evidence).survey.clone();
        self.traits.converter.infer(self.subject(turn), &survey, oddity)
    }

    pub fn guess(&self) {
        self.is_guessed.store(true, Relaxed);
    }

    /// Says that every cell will be converted. Tells whether that must confirm a guess.
    pub fn convert_all(&self) -> bool {
        self.is_converted.store(self.is_guessed.load(Relaxed), Relaxed);
        self.is_guessed.load(Relaxed)
    }

    /// Whether all the cells show the type that was guessed. A column that was only computed on is float64.
    pub fn confirms_guess(&self, oddity: Oddity) -> Result<bool> {
        let shown = self.infer(&Turn::default(), oddity)?.unwrap_or(Type::FLOAT);
        Ok(self
            .settled
            .get()
            .map_or(shown != Type::Real(DType::I64), |it| *it.as_ref().unwrap_or(&Type::FLOAT) == shown))
    }

    /// The type that the cells so far show, or `None` if all are null. The first answer stands.
    pub fn shown_type(&self, turn: &Turn) -> Result<Option<Type>> {
        if !self.is_text()
            && self.settled.get().is_none()
            && self.signature().is_blank()
            && (!turn.is_ahead || self.is_whole())
        {
            return Ok(None);
        }
        let decide = || match self.is_text() {
            true => {
                self.infer(turn, if self.is_guessed.load(Relaxed) { Oddity::Never } else { Oddity::Marks })
            }
            false => Ok(Some(self.signature().to_type())),
        };
        turn.settle(&self.settled, decide).cloned()
    }
}
