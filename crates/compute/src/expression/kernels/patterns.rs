//! Regular expressions, which take time in proportion to the text.

use std::sync::{Arc, Mutex};

use deckle_runtime::lock;
use regex_automata::meta::{BuildError, Cache, Regex};
use regex_automata::{Input, PatternID};

use super::routine::make_each;
use super::{Routine, wtf8};
use crate::expression::recent::Recent;

/// A search may keep a place for each group in each state, so the groups times the bytes of the states are limited.
const MOST_BYTES: usize = 128 << 20;
const TOO_LARGE: &str = "it is too large";

pub struct Pattern {
    regex: Regex,
    /// The working memory of searches, which is taken for a whole block so that threads do not contend for it.
    caches: Mutex<Vec<Cache>>,
}

fn explain(error: &BuildError) -> String {
    // The last line of a syntax error is its cause, and those before it show the pattern.
    let cause = error.syntax_error().map(ToString::to_string);
    let cause = cause.as_deref().and_then(|text| text.lines().last());
    cause.map_or(TOO_LARGE, |line| line.trim_start_matches("error: ")).into()
}

impl Pattern {
    /// The pattern, or what is wrong with it.
    pub fn compile(text: &str) -> Result<Arc<Self>, String> {
        static RECENT: Recent<Pattern> = Recent::new();
        RECENT.get_or_make(text.as_bytes(), || {
            // Otherwise the text would have to be valid UTF-8, which a lone surrogate is not.
            let config = Regex::config().utf8_empty(false);
            let regex = Regex::builder().configure(config).build(text).map_err(|error| explain(&error))?;
            if regex.captures_len().saturating_mul(regex.memory_usage()) > MOST_BYTES {
                return Err(TOO_LARGE.into());
            }
            Ok(Self { regex, caches: Mutex::default() })
        })
    }

    /// How many groups it has, besides the whole match.
    pub fn groups(&self) -> usize {
        self.regex.captures_len() - 1
    }

    pub fn group_named(&self, name: &str) -> Option<usize> {
        self.regex.group_info().to_index(PatternID::ZERO, name)
    }

    fn with_cache<R>(&self, work: impl FnOnce(&mut Cache) -> R) -> R {
        let spare = lock(&self.caches).pop();
        let mut cache = spare.unwrap_or_else(|| self.regex.create_cache());
        let result = work(&mut cache);
        lock(&self.caches).push(cache);
        result
    }

    pub fn matches(self: Arc<Self>) -> Routine {
        Routine::values(move |block, out: &mut [u8]| {
            self.with_cache(|cache| {
                block.texts(0).map(out, |bytes, range| {
                    self.regex
                        .search_half_with(cache, &Input::new(&bytes[range]).earliest(true))
                        .is_some()
                        .into()
                });
            });
        })
    }

    pub fn extract(self: Arc<Self>, group: usize) -> Routine {
        Routine::texts(move |block, made, references| {
            let (lanes, mut slots) = (block.texts(0), vec![None; 2 * group + 2]);
            self.with_cache(|cache| {
                make_each(made, references, |lane, out| {
                    let text = lanes.get(lane);
                    slots.fill(None);
                    match (
                        self.regex.search_slots_with(cache, &Input::new(text), &mut slots),
                        &slots[2 * group..],
                    ) {
                        (Some(_), [Some(start), Some(end)]) => {
                            wtf8::push(out, &text[start.get()..end.get()]).map(|()| true)
                        }
                        _ => Ok(false),
                    }
                })
            })
        })
    }
}
