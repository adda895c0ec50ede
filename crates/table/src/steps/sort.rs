//! Puts the rows in order. Before `head` it keeps only those that may be among the first.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use deckle_array::Owned;
use deckle_io::Column;
use deckle_io::cells::Type;
use deckle_runtime::{Code, Result};

use super::unique::first_of_each;
use crate::batch::Batch;
use crate::flow::{Blame, Sink, Turn, blame};
use crate::held::{Held, compact};
use crate::keys::{Doubt, composite, group, int32s, meaning, meaning_of_parts, order, stored_key};
use crate::plan::{Plan, with};
use crate::request::Step;
use crate::schema::{Field, Schema};

const STEP: Blame = Some("sort");

/// With more keys than this whose kind later rows could change, every row is kept.
const MOST_OPEN_KEYS: usize = 3;
const THINNED_FROM: usize = 1 << 16;

struct Key {
    field: Field,
    is_descending: bool,
    /// Whether some rows have shown that its cells are text. They may since have been dropped.
    is_text: AtomicBool,
}

/// The columns that order some rows, and their cells as text if later rows could yet make them that.
type Ways = (Vec<Owned>, Option<Owned>);

impl Key {
    fn columns(&self, column: &Column, turn: &Turn) -> Result<Ways> {
        let text = || self.field.convert(&column.values()?, &Type::Text, turn);
        if self.is_text.load(Relaxed) {
            return Ok((vec![text()?], None));
        }
        let found = meaning(&self.field, column, Doubt::Fail, turn)?;
        let is_open = self.field.provenance.as_ref().is_some_and(|it| {
            it.traits.declared.is_none() && (self.field.stated.is_none() || !found.is_literal)
        });
        let cells = found.keys[0].get();
        if found.is_literal && cells.is_text() && !cells.is_blank() {
            self.is_text.store(self.field.provenance.is_some(), Relaxed);
            return Ok((found.keys, None));
        }
        Ok((found.keys, is_open.then(text).transpose()?))
    }
}

/// The `head` that follows.
struct Limit {
    count: u64,
    per: Vec<Field>,
}

impl Limit {
    /// The rows that are among the first, whichever way the keys turn out to be read.
    fn thin(&self, keys: &[Key], batch: Batch, turn: &Turn) -> Result<Batch> {
        let ways =
            keys.iter().map(|key| key.columns(&batch.get(key.field.slot)?, turn)).collect::<Result<Vec<_>>>();
        let ways = match ways {
            // Later rows may settle a doubt.
            Err(error) if error.code == Code::Parse => return Ok(batch),
            ways => ways?,
        };
        let open: Vec<_> = (0..keys.len()).filter(|&at| ways[at].1.is_some()).collect();
        if open.len() > MOST_OPEN_KEYS {
            return Ok(batch);
        }
        let per = self.per.iter().map(|key| stored_key(&batch.get(key.slot)?)).collect::<Result<Vec<_>>>()?;
        let (ids, first) =
            if per.is_empty() { (vec![0; batch.len], vec![0]) } else { group(&composite(batch.len, &per))? };
        let mut kept = Vec::new();
        for choice in 0..1 << open.len() {
            let columns = |(at, (key, (values, text))): (usize, (&Key, &Ways))| {
                let is_text = open.iter().position(|&it| it == at).is_some_and(|bit| choice >> bit & 1 == 1);
                let columns = if is_text { text.iter().cloned().collect() } else { values.clone() };
                columns.into_iter().map(|column| (column, key.is_descending)).collect::<Vec<_>>()
            };
            let order =
                order(batch.len, &keys.iter().zip(&ways).enumerate().flat_map(columns).collect::<Vec<_>>())?;
            kept.extend(first_of_each(int32s(&order).iter().copied(), &ids, first.len(), self.count));
        }
        kept.sort_unstable();
        kept.dedup();
        batch.take(&kept)
    }
}

fn keys_of(schema: &mut Schema, by: Option<&[String]>, is_descending: bool) -> Result<Vec<Key>> {
    let key = |field, is_reversed: bool| Key {
        field,
        is_descending: is_descending != is_reversed,
        is_text: AtomicBool::new(false),
    };
    let Some(by) = by else {
        return Ok(schema.list_or_all(None)?.into_iter().map(|field| key(field, false)).collect());
    };
    Ok(schema.directed(by)?.into_iter().map(|(field, is_reversed)| key(field, is_reversed)).collect())
}

pub fn plan(mut plan: Plan, by: Option<&[String]>, is_descending: bool, next: Option<&Step>) -> Result<Plan> {
    let keys = keys_of(&mut plan.schema, by, is_descending)?;
    let limit = match next {
        Some(Step::Head { count, per }) => plan.schema.list(per).ok().map(|per| Limit { count: *count, per }),
        _ => None,
    };
    Ok(plan.then_held(move |upstream, live| {
        let (read, mut held, mut most) =
            (with(&live, keys.iter().map(|it| &it.field)), Held::default(), THINNED_FROM);
        upstream(read.clone())?.drain(Sink {
            step: STEP,
            prepare: &|batch: Batch, turn| {
                let batch = batch.only(&read).detached();
                match limit
                    .as_ref()
                    .filter(|it| it.per.is_empty() && it.count.saturating_mul(8) < batch.len as u64)
                {
                    Some(limit) => compact(limit.thin(&keys, batch, turn)?),
                    None => compact(batch),
                }
            },
            take: &mut |batch| {
                held.push(batch)?;
                if let Some(limit) =
                    limit.as_ref().filter(|it| held.len >= most && held.len as u64 / 2 > it.count)
                {
                    let kept = limit.thin(&keys, std::mem::take(&mut held).whole()?, &Turn::default())?;
                    most = THINNED_FROM.max(4 * kept.len);
                    held.push(kept)?;
                }
                Ok(true)
            },
        })?;
        let finish = || {
            let mut columns = Vec::new();
            for Key { field, is_descending, is_text } in &keys {
                let own = match is_text.load(Relaxed) {
                    true => vec![field.convert(
                        &held.column(field.slot)?.values()?,
                        &Type::Text,
                        &Turn::default(),
                    )?],
                    false => meaning_of_parts(field, &held.parts(field.slot)?, Doubt::Fail)?.keys,
                };
                columns.extend(own.into_iter().map(|column| (column, *is_descending)));
            }
            held.keep(&live);
            let order = order(held.len, &std::mem::take(&mut columns))?;
            Ok(held.into_rows(&live)?.flow(order, Batch::default()))
        };
        finish().map_err(|error| blame(error, STEP))
    }))
}
