//! Expressions that call reducers, or the functions of a window.

use deckle_array::show_text;
use deckle_runtime::{Result, fail};

use super::formula::{Atom, Formula, Use, written};
use super::functions::Function;
use super::parser::{Instructions, Reduction, Subject, Tree, parse_tree};
use super::script::Instruction;
use crate::expression::recent::Recent;

pub const REDUCERS: [&str; 23] = [
    "count",
    "sum",
    "prod",
    "mean",
    "variance",
    "std",
    "median",
    "quantile",
    "min",
    "max",
    "first",
    "last",
    "mode",
    "argmin",
    "argmax",
    "countValid",
    "countDistinct",
    "any",
    "all",
    "correlation",
    "covariance",
    "topK",
    "list",
];

/// These give a value for each row, by its place in its group.
pub const WINDOW_FUNCTIONS: [&str; 4] = ["lag", "lead", "rowNumber", "rank"];

/// One call of a reducer.
#[derive(Clone)]
pub struct Call {
    /// As it was written.
    pub text: String,
    pub name: &'static str,
    /// Its `q`, its `ddof`, or how many rows it takes or moves by.
    pub parameter: f64,
    /// What is reduced. `count()` has none, and `correlation` and `covariance` have two.
    pub arguments: Vec<Formula>,
}

/// Calls of reducers, and any arithmetic on their results.
#[derive(Clone)]
pub struct Aggregate {
    pub calls: Vec<Call>,
    /// A formula in which each call is the column with its [`Self::result_name`], or `None` if it is just one call.
    pub outer: Option<Formula>,
}

fn parameter_of(name: &str, code: Option<&Instructions>) -> Result<f64> {
    let is_shift = matches!(name, "lag" | "lead");
    let value = match code.map(|code| code.iter().map(|it| it.0).collect::<Vec<_>>()).as_deref() {
        None => f64::from(u8::from(is_shift)),
        Some(
            &[Instruction::Number(value)]
            | &[Instruction::Number(value), Instruction::Call(Function::Positive, _)],
        ) => value,
        Some(&[Instruction::Number(value), Instruction::Call(Function::Negative, _)]) => -value,
        Some(_) => f64::NAN,
    };
    match name {
        "quantile" if !(0.0..=1.0).contains(&value) => {
            fail!(Range, "q must be a number from 0 to 1, but is {value}")
        }
        _ if (is_shift || name == "topK") && !(value >= 0.0 && value.fract() == 0.0) => {
            fail!(Range, "the second argument of {name} must be a whole number from 0, but is {value}")
        }
        _ if !value.is_finite() => fail!(Range, "ddof must be a finite number, but is {value}"),
        _ => Ok(value),
    }
}

fn call_of(reduction: &Reduction, tree: &Tree, text: &[u16]) -> Result<Call> {
    let name = reduction.name;
    let bare = match name {
        "min" | "max" | "argmin" | "argmax" | "any" | "all" | "topK" => Use::Order,
        "count" | "countValid" | "countDistinct" => Use::Count,
        "mode" | "list" => Use::Mode,
        "first" | "last" | "lag" | "lead" => Use::Pick,
        _ => Use::Number,
    };
    let count = if matches!(name, "correlation" | "covariance") { 2 } else { 1 };
    Ok(Call {
        text: written(text, reduction.span),
        name,
        parameter: parameter_of(name, reduction.arguments.get(count))?,
        arguments: reduction
            .arguments
            .iter()
            .take(count)
            .map(|code| Formula::new(code, tree, text, bare, Use::Order))
            .collect(),
    })
}

impl Aggregate {
    pub fn result_name(call: usize) -> String {
        format!("{}{call}", Tree::REDUCTION)
    }

    /// Parses an expression for a window, where calls mix with columns.
    pub fn parse_mixed(text: &[u16]) -> Result<Self> {
        let tree = parse_tree(text, Subject::Groups)?;
        let calls: Vec<_> =
            tree.reductions.iter().map(|it| call_of(it, &tree, text)).collect::<Result<_>>()?;
        let outer = Formula::new(&tree.code, &tree, text, Use::Pick, Use::Choice);
        Ok(Self { outer: (!outer.is_bare || calls.is_empty()).then_some(outer), calls })
    }

    /// Parses an expression that gives one value for a group.
    pub fn parse(text: &[u16]) -> Result<Self> {
        static RECENT: Recent<Aggregate> = Recent::new();
        RECENT.get_or_make(bytemuck::cast_slice(text), || Self::parse_anew(text)).map(|it| Self::clone(&it))
    }

    fn parse_anew(text: &[u16]) -> Result<Self> {
        let (aggregate, shown) = (Self::parse_mixed(text)?, show_text(String::from_utf16_lossy(text)));
        if aggregate.calls.is_empty() {
            fail!(Parse, "{shown} calls no reducer; they are {}", REDUCERS.join(", "));
        }
        if let Some(call) = aggregate.calls.iter().find(|call| WINDOW_FUNCTIONS.contains(&call.name)) {
            fail!(
                Parse,
                "{shown} calls {}, which gives a value for each row; only window takes it",
                call.name
            );
        }
        for mention in aggregate.outer.iter().flat_map(|outer| &outer.mentions) {
            if let Atom::Column { name, .. } = &mention.atom
                && !(name.starts_with(Tree::REDUCTION) || name == "pi" || name == "e")
            {
                fail!(Parse, "{shown} uses {} outside a reducer, as in sum({name})", show_text(name));
            }
        }
        Ok(aggregate)
    }
}
