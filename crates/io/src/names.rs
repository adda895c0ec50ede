//! The names of columns.

use std::collections::{HashMap, HashSet};

use deckle_array::show_text;
use deckle_runtime::{Error, Result, error, fail};
use unicode_normalization::UnicodeNormalization;

const MOST_LISTED: usize = 60;

/// Names that an object can hold apart: a repeated one gets `_2`, `_3`, …, and a second blank one its number.
pub fn distinct(given: &[String]) -> Vec<String> {
    let written: HashSet<&str> = given.iter().map(String::as_str).collect();
    let (mut used, mut counts) = (HashSet::<String>::new(), HashMap::<String, usize>::new());
    let rename = |(at, first): (usize, &String)| {
        let stem = if first.is_empty() { format!("column{}", at + 1) } else { first.clone() };
        let mut name = if first.is_empty() && used.contains("") { stem.clone() } else { first.clone() };
        while used.contains(&name) || (name != *first && written.contains(&*name)) {
            let count = counts.entry(stem.clone()).or_insert(1);
            *count += 1;
            name = format!("{stem}_{count}");
        }
        used.insert(name.clone());
        name
    };
    given.iter().enumerate().map(rename).collect()
}

/// A name that is not taken: `name`, or else `name` with a suffix.
pub fn fresh(name: &str, suffix: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let suffixed = (1..)
        .map(|count| if count == 1 { format!("{name}{suffix}") } else { format!("{name}{suffix}{count}") });
    std::iter::once(name.to_string()).chain(suffixed).find(|name| !is_taken(name)).unwrap_or_default()
}

fn folded(name: &str) -> String {
    name.trim().nfc().collect::<String>().to_lowercase()
}

pub fn listed<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    let count = names.len();
    let shown = names.take(MOST_LISTED).map(show_text).collect::<Vec<_>>().join(", ");
    match count {
        0 => "none".into(),
        _ if count > MOST_LISTED => format!("{shown} and {} more", count - MOST_LISTED),
        _ => shown,
    }
}

/// The position of the only name that differs from `wanted` just in letter case, if there is one.
pub fn find_loosely<'a>(
    names: impl Iterator<Item = (usize, &'a str)>,
    wanted: &str,
) -> Result<Option<usize>> {
    let key = folded(wanted);
    let matches: Vec<_> = names.filter(|(_, name)| folded(name) == key).collect();
    if matches.len() > 1 {
        fail!(
            Key,
            "the column {} could be any of {}",
            show_text(wanted),
            listed(matches.iter().map(|it| it.1))
        );
    }
    Ok(matches.first().map(|it| it.0))
}

/// The error for a column that is not there.
pub fn missing<'a>(
    names: impl ExactSizeIterator<Item = &'a str>,
    wanted: &str,
    advice: Option<String>,
) -> Error {
    let advice = advice.map_or(String::new(), |advice| format!("; {advice}"));
    error!(Key, "there is no column {}; the columns are {}{advice}", show_text(wanted), listed(names))
        .with(|it| it.column = Some(wanted.into()))
}

/// Finds columns by name: the one so spelled, or else the only one that differs just in letter case.
pub struct Finder<'a> {
    names: &'a [String],
    exact: HashMap<&'a str, usize>,
}

impl<'a> Finder<'a> {
    pub fn new(names: &'a [String]) -> Self {
        Self { names, exact: names.iter().enumerate().map(|(at, name)| (&**name, at)).collect() }
    }

    pub fn exactly(&self, wanted: &str) -> Option<usize> {
        self.exact.get(wanted).copied()
    }

    pub fn get(&self, wanted: &str) -> Result<Option<usize>> {
        match self.exactly(wanted) {
            Some(at) => Ok(Some(at)),
            None => find_loosely(self.names.iter().map(String::as_str).enumerate(), wanted),
        }
    }

    pub fn find(&self, wanted: &str, advice: impl FnOnce() -> Option<String>) -> Result<usize> {
        self.get(wanted)?.ok_or_else(|| missing(self.names.iter().map(String::as_str), wanted, advice()))
    }
}
