//! Columns between text and values.

use deckle_io::cells::{Context, DayOrder, Facts, Kind, column};
use napi::{Env, Result};
use napi_derive::napi;

use super::tree::{Flat, labelled, reply};
use crate::call::call;
use crate::wire::Wire;

#[napi(object)]
pub struct CellVerdict {
    #[napi(ts_type = "'null' | 'float64' | 'int64' | 'string'")]
    pub kind: String,
    pub wide: bool,
    pub has_numbers: bool,
    pub decimal: Option<u8>,
    pub ambiguous: bool,
    pub assumed: bool,
}

#[napi(object)]
pub struct CellContext {
    pub known: Option<u8>,
    pub borrowed: Option<u8>,
    pub semicolons: bool,
    pub own_marks: bool,
}

#[napi(object)]
pub struct CellSurvey {
    pub facts: u32,
    pub numbers: f64,
    pub odd: Vec<String>,
}

#[napi(object)]
pub struct CellRules {
    pub decimal: Option<u8>,
    pub padded: Option<bool>,
    pub rounded: Option<bool>,
    pub big: Option<bool>,
    pub day_first: Option<bool>,
    pub own_marks: Option<bool>,
}

impl From<CellRules> for column::Rules {
    fn from(rules: CellRules) -> Self {
        let [padded, rounded, big, own_marks] =
            [rules.padded, rules.rounded, rules.big, rules.own_marks].map(Option::unwrap_or_default);
        Self { decimal: rules.decimal, padded, rounded, big, own_marks }
    }
}

/// Facts for [`judge_cells`]. Those of several batches join by `|`.
#[napi]
pub fn survey_cells(env: &Env, cells: Wire<'_>, thorough: bool, own_marks: bool) -> Result<CellSurvey> {
    call(env, |_| {
        let survey = column::survey(&labelled(cells, Vec::new()), thorough, own_marks)?;
        let odd = survey.odd.iter().map(|cell| String::from_utf8_lossy(cell).into()).collect();
        Ok(CellSurvey { facts: survey.facts.0, numbers: survey.numbers as f64, odd })
    })
}

#[napi]
pub fn judge_cells(facts: u32, context: CellContext) -> CellVerdict {
    let CellContext { known, borrowed, semicolons, own_marks } = context;
    let verdict = Facts(facts).verdict(Context { known, borrowed, semicolons, own_marks });
    let kind = match verdict.kind {
        Kind::Empty => "null",
        Kind::Float => "float64",
        Kind::Integer => "int64",
        Kind::Text => "string",
    };
    CellVerdict {
        kind: kind.into(),
        wide: verdict.wide,
        has_numbers: verdict.has_numbers,
        decimal: verdict.decimal,
        ambiguous: verdict.ambiguous,
        assumed: verdict.assumed,
    }
}

/// The row of the first cell that does not fit, or else -1 and the values.
#[napi(ts_return_type = "unknown[]")]
pub fn parse_cells<'env>(
    env: &'env Env,
    cells: Wire<'_>,
    dtype: String,
    rules: CellRules,
) -> Result<Flat<'env>> {
    let order = rules
        .day_first
        .map_or(DayOrder::Unknown, |it| if it { DayOrder::DayFirst } else { DayOrder::MonthFirst });
    let rules = rules.into();
    call(env, |heap| {
        let cells = labelled(cells, Vec::new());
        let parsed = match dtype.as_str() {
            "bool" => column::bools(&cells, rules, heap),
            "date" => column::dates(&cells, order, rules, heap),
            "int64" => column::integers::<i64>(&cells, rules, heap),
            "uint64" => column::integers::<u64>(&cells, rules, heap),
            _ => column::floats(&cells, rules, heap),
        };
        match parsed? {
            Ok(values) => reply(-1.0, &[values], heap),
            Err(row) => reply(row as f64, &[], heap),
        }
    })
}

#[napi(ts_return_type = "unknown[]")]
pub fn format_cells<'env>(env: &'env Env, values: Wire<'_>, labels: Vec<String>) -> Result<Flat<'env>> {
    call(env, |heap| reply(0.0, &[column::texts(&labelled(values, labels), heap)?], heap))
}

#[napi(ts_return_type = "unknown[]")]
pub fn canonical_cells<'env>(env: &'env Env, cells: Wire<'_>, rules: CellRules) -> Result<Flat<'env>> {
    call(env, |heap| {
        reply(0.0, &[column::canonical(&labelled(cells, Vec::new()), rules.into(), heap)?], heap)
    })
}
