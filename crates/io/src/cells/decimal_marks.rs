//! The decimal mark of each column of a file. A column's own cells decide it. The other columns are asked only
//! where those leave it open, as 1,234 does, and then only if they agree.

use std::collections::HashMap;

use deckle_array::show_text;

use super::{Context, Facts, Kind, Verdict};

/// What the first cells of a column of numbers show.
#[derive(Clone, Copy)]
struct Witness {
    position: usize,
    decimal: u8,
    assumed: bool,
}

#[derive(Clone, Default)]
pub struct DecimalMarks {
    given: Option<u8>,
    semicolons: bool,
    own_marks: bool,
    witnesses: HashMap<String, Witness>,
    settled: HashMap<String, u8>,
    /// The first column with a point, with a comma, and with a point that is more than assumed.
    examples: [Option<String>; 3],
}

impl DecimalMarks {
    /// `samples` are the facts of each column's first cells.
    pub fn new(given: Option<u8>, semicolons: bool, own_marks: bool, samples: &[(String, Facts)]) -> Self {
        let mut marks = Self { given, semicolons, own_marks, ..Self::default() };
        for (position, (name, facts)) in samples.iter().enumerate().filter(|_| given.is_none()) {
            // The sample still holds the user's marks for null, so the usual ones are let pass.
            let Verdict { kind, decimal, assumed, .. } =
                facts.verdict(Context { semicolons, ..Context::default() });
            if let Some(decimal) = decimal.filter(|_| kind != Kind::Text) {
                marks.witnesses.insert(name.clone(), Witness { position, decimal, assumed });
            }
        }
        marks.find_examples();
        marks
    }

    fn find_examples(&mut self) {
        let tests: [fn(&Witness) -> bool; 3] =
            [|it| it.decimal == b'.', |it| it.decimal == b',', |it| it.decimal == b'.' && !it.assumed];
        self.examples = tests.map(|test| {
            self.witnesses
                .iter()
                .filter(|it| test(it.1))
                .min_by_key(|it| it.1.position)
                .map(|it| it.0.clone())
        });
    }

    fn agreed(&self) -> Option<u8> {
        match &self.examples {
            [_, None, proven] => proven.as_ref().map(|_| b'.'),
            [point, Some(_), _] => point.is_none().then_some(b','),
        }
    }

    /// The mark of the file as a whole. Where commas part the cells, it is a point unless all columns say otherwise.
    pub fn common(&self) -> Option<u8> {
        let is_mixed = matches!(self.examples, [Some(_), Some(_), _]) && !self.semicolons;
        self.given.or(self.agreed()).or(is_mixed.then_some(b'.'))
    }

    /// Notes that a column holds no numbers, whatever its cells look like.
    pub fn exclude(&mut self, name: &str) {
        if self.witnesses.remove(name).is_some() && self.examples.iter().flatten().any(|it| it == name) {
            self.find_examples();
        }
    }

    /// The mark that a column has been given, or has shown so far.
    pub fn known(&self, name: &str) -> Option<u8> {
        let witnessed = || self.witnesses.get(name).filter(|it| !it.assumed).map(|it| it.decimal);
        self.given.or_else(|| self.settled.get(name).copied()).or_else(witnessed)
    }

    /// What some facts of a column say of it, in the light of the rest of the file.
    pub fn judge(&self, name: &str, facts: Facts) -> Verdict {
        let Self { semicolons, own_marks, .. } = *self;
        facts.verdict(Context { known: self.known(name), borrowed: self.agreed(), semicolons, own_marks })
    }

    /// Keeps a column's mark for its later cells, and gives any warning. `is_guess` says that nobody asked for
    /// the column to be numbers.
    pub fn settle(&mut self, name: &str, verdict: &Verdict, is_guess: bool) -> Option<String> {
        let decimal = verdict.decimal?;
        self.settled.insert(name.into(), decimal);
        let is_doubtful = verdict.assumed || (is_guess && decimal == b',' && !self.semicolons);
        let other =
            self.examples[usize::from(decimal == b'.')].as_ref().filter(|&it| is_doubtful && it != name)?;
        let (own, rival) = if decimal == b'.' { ("point", "comma") } else { ("comma", "point") };
        Some(format!(
            "the column {} is read with a decimal {own}, though {} seems to have a decimal {rival}; the option `decimal` sets one mark for all, and the option `types` can keep a column as text",
            show_text(name),
            show_text(other)
        ))
    }
}
