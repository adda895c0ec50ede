//! Gives each row the position of its key in another table. The rows are held, and that table streams.

use deckle_array::{Arena, Array, Bounds, Buckets, Data, Owned, bits};
use deckle_runtime::{Result, check_rows};

use crate::batch::{Batch, Live};
use crate::flow::{Blame, Flow, Sink, blame};
use crate::held::{Held, pieces};
use crate::keys::{Matcher, Matches, pairs};
use crate::plan::{Plan, Start, with};
use crate::request::Query;
use crate::schema::{Field, Schema};

const STEP: Blame = Some("find");

/// The key of each table. Lone columns, and those of arrays, match by position.
fn key_fields(keys: &mut Schema, queries: &mut Schema, on: Option<&[String]>) -> Result<Vec<(Field, Field)>> {
    if let Some(on) = on {
        return pairs(keys, queries, &on.iter().map(|text| (text.clone(), None)).collect::<Vec<_>>());
    }
    let count = queries.fields().len();
    if keys.fields().len() == count && (count == 1 || keys.is_array || queries.is_array) {
        return Ok(keys.fields().iter().cloned().zip(queries.fields().iter().cloned()).collect());
    }
    queries.fields().iter().map(|query| Ok((keys.find(&query.name)?, query.clone()))).collect()
}

/// The positions that match each distinct query, and the first query that each one equals.
struct Found {
    offsets: Vec<i32>,
    positions: Vec<i64>,
    leaders: Vec<i32>,
}

impl Found {
    fn new(held: &Held, keys: &[(Field, Field)], start: Start, is_all: bool) -> Result<Self> {
        let key = |(key, query): &(Field, Field)| Ok((query.clone(), held.column(query.slot)?, key.clone()));
        let matcher = Matcher::new(keys.iter().map(key).collect::<Result<_>>()?, held.len, true)?;
        let (mut queries, mut positions, mut seen, mut passed) =
            (Vec::new(), Vec::new(), vec![false; held.len], 0);
        start(with(&Live::new(), keys.iter().map(|it| &it.0)))?.drain(Sink {
            step: STEP,
            prepare: &|batch, turn| matcher.find(&batch, turn),
            take: &mut |Matches { index, ids }| {
                for (position, query) in (passed..)
                    .zip(&ids)
                    .filter_map(|(position, &id)| Some((position, *index.rows(id).first()?)))
                {
                    if !std::mem::replace(&mut seen[query as usize], !is_all) {
                        queries.push(query);
                        positions.push(position);
                    }
                }
                passed += ids.len() as i64;
                check_rows(queries.len() as u64, "matches").map(|_| true)
            },
        })?;
        let (arena, indexes) = (Arena::default(), matcher.indexes());
        let Buckets { offsets, rows } = Buckets::new(Data::I32(&queries), held.len, &arena)?;
        let leader = |row: usize| {
            let firsts = indexes.iter().filter_map(|index| index.rows(index.ids[row]).first().copied());
            firsts
                .max_by_key(|&first| offsets[first as usize] < offsets[first as usize + 1])
                .unwrap_or(row as i32)
        };
        Ok(Self {
            offsets: offsets.to_vec(),
            positions: rows.iter().map(|&at| positions[at as usize]).collect(),
            leaders: (0..held.len).map(leader).collect(),
        })
    }

    fn of(&self, query: usize) -> &[i64] {
        &self.positions[Bounds::Offsets(&self.offsets).range(self.leaders[query] as usize)]
    }

    /// For an array: a position or -1 for each query, or a list of positions.
    fn bare(&self, is_all: bool) -> Result<Owned> {
        let len = self.leaders.len();
        Owned::build(|heap| {
            if !is_all {
                return Ok(Array::numbers(Data::F64(
                    heap.collect(len, |query| self.of(query).first().map_or(-1.0, |&it| it as f64))?,
                )));
            }
            let offsets =
                deckle_array::spans::from_lengths(len, "matches", heap, |query| self.of(query).len())?;
            let mut all = (0..len).flat_map(|query| self.of(query));
            let items = heap.collect(offsets[len] as usize, |_| all.next().map_or(0.0, |&it| it as f64))?;
            Ok(Array::lists(len, Bounds::Offsets(offsets), Array::numbers(Data::F64(items))))
        })
    }
}

pub fn plan(mut plan: Plan, keys: Query, on: Option<&[String]>, is_all: bool, is_bare: bool) -> Result<Plan> {
    let mut other = Plan::new(keys, &plan.schema.context.clone())?;
    let keys = key_fields(&mut other.schema, &mut plan.schema, on)?;
    let index = plan.schema.context.field(plan.schema.fresh("index", "_found"));
    let slot = index.slot;
    if is_bare {
        plan.schema.close(vec![index])
    } else {
        plan.schema.put(index)
    }
    plan.renew_rows();

    let start_keys = other.with_paths().start;
    Ok(plan.then_held(move |upstream, live| {
        let read = with(&live, keys.iter().map(|it| &it.1));
        let held = Held::of(upstream(read.clone())?, &read, STEP)?;
        let found = Found::new(&held, &keys, start_keys, is_all)?;
        let finish = || {
            if is_bare {
                return Ok(Flow::of(pieces(Batch::new(held.len, [(slot, found.bare(is_all)?.into())]))));
            }
            let matches = |query: usize| Some(found.of(query)).filter(|it| !it.is_empty()).unwrap_or(&[-1]);
            let len = check_rows((0..held.len).map(|query| matches(query).len() as u64).sum(), "rows")?;
            let owners = Owned::build(|heap| {
                let mut all =
                    (0..held.len).flat_map(|query| std::iter::repeat_n(query as i32, matches(query).len()));
                Ok(Array::numbers(Data::I32(heap.collect(len, |_| all.next().unwrap_or(0))?)))
            })?;
            let positions = Owned::build(|heap| {
                let mut all = (0..held.len).flat_map(matches);
                let values = heap.collect(len, |_| all.next().copied().unwrap_or(0))?;
                Ok(Array::numbers(Data::I64(values))
                    .with_validity(bits::unless_full(bits::collect(len, heap, |at| values[at] >= 0)?, len)))
            })?;
            Ok(held.into_rows(&live)?.flow(owners, Batch::new(len, [(slot, positions.into())])))
        };
        finish().map_err(|error| blame(error, STEP))
    }))
}
