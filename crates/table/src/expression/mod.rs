//! An expression, bound to the columns of a query.

mod comparison;
mod reading;

use std::collections::BTreeMap;
use std::sync::OnceLock;

use deckle_array::{Array, Owned};
use deckle_compute::expression::{Argument, Atom, Formula, Use};
use deckle_io::cells::Type;
use deckle_runtime::Result;

pub use self::reading::{Reader, Scope, Value};
use crate::schema::{Field, Schema};

/// What a name stands for, if it is no column of the table.
#[derive(Clone)]
pub enum Given {
    Number(f64),
    /// An array of one item.
    Scalar(Owned),
    Column(Field),
}

enum Binding {
    Column(Reader),
    Constant(Value),
}

pub struct Expression {
    formula: Formula,
    bindings: Vec<Binding>,
    /// The mentions that are compared with each other.
    comparisons: Vec<Vec<usize>>,
    /// The one type of the columns that stand in for each other.
    choice: OnceLock<Type>,
}

impl Expression {
    pub fn bind(formula: Formula, schema: &mut Schema, given: &[(String, Given)]) -> Result<Self> {
        let mut bind = |atom: &Atom| {
            let (name, usage) = match atom {
                Atom::Column { name, usage, .. } => (name, *usage),
                Atom::Number { value, written } => {
                    return Ok(Binding::Constant(Value::Number(*value, Some(written.clone()))));
                }
                Atom::Text(text) => {
                    return Owned::build(|heap| Array::gather_strings(1, heap, |_| text))
                        .map(|it| Binding::Constant(Value::Scalar(it)));
                }
            };
            let number = |value| Binding::Constant(Value::Number(value, None));
            Ok(match (given.iter().find(|it| it.0 == *name).map(|it| &it.1), &**name) {
                (Some(&Given::Number(value)), _) => number(value),
                (Some(Given::Scalar(value)), _) => Binding::Constant(Value::Scalar(value.clone())),
                (Some(Given::Column(field)), _) => Binding::Column(Reader::new(field.clone(), usage)),
                (None, "pi") if !schema.has(name) => number(std::f64::consts::PI),
                (None, "e") if !schema.has(name) => number(std::f64::consts::E),
                (None, _) => Binding::Column(Reader::new(
                    schema.find_mention(name, matches!(atom, Atom::Column { is_path: true, .. }))?,
                    usage,
                )),
            })
        };
        let bindings = formula.mentions.iter().map(|it| bind(&it.atom)).collect::<Result<_>>()?;
        let mut comparisons = BTreeMap::<usize, Vec<usize>>::new();
        for (at, id) in formula.mentions.iter().enumerate().filter_map(|(at, it)| Some((at, it.comparison?)))
        {
            comparisons.entry(id).or_default().push(at);
        }
        Ok(Self {
            formula,
            bindings,
            comparisons: comparisons.into_values().collect(),
            choice: OnceLock::new(),
        })
    }

    /// Parses and binds an expression. A mistake in it is one of usage.
    pub fn new(text: &[u16], bare: Use, schema: &mut Schema, given: &[(String, Given)]) -> Result<Self> {
        Self::bind(Formula::parse(text, bare).map_err(|error| error.as_usage())?, schema, given)
    }

    fn readers(&self) -> impl Iterator<Item = &Reader> {
        self.bindings
            .iter()
            .filter_map(|it| if let Binding::Column(reader) = it { Some(reader) } else { None })
    }

    /// The columns that it uses.
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.readers().map(|reader| &reader.field)
    }

    /// The column, if the expression is no more than its name.
    pub fn bare(&self) -> Option<&Reader> {
        self.readers().next().filter(|_| self.formula.is_bare)
    }

    /// Asks for the types of the columns that are computed on, since one may turn out to need int64.
    pub fn watch(&self) {
        let numbers = self.readers().filter(|it| it.usage == Use::Number && it.field.stated.is_none());
        numbers.flat_map(|it| &it.field.provenance).for_each(|it| it.watch());
    }

    pub fn evaluate(&self, scope: &mut Scope<'_>) -> Result<Owned> {
        let choices: Vec<_> = self.readers().filter(|it| it.usage == Use::Choice).collect();
        let choice = reading::common_type(&choices, &self.choice, scope)?;
        let value = |(binding, mention): (&Binding, &deckle_compute::expression::Mention)| match binding {
            Binding::Column(reader) => reader.read(scope, choice.as_ref(), mention.comparison.is_some()),
            Binding::Constant(value) => Ok(value.clone()),
        };
        let mut values =
            self.bindings.iter().zip(&self.formula.mentions).map(value).collect::<Result<Vec<_>>>()?;
        for members in &self.comparisons {
            let field = |at: usize| {
                if let Binding::Column(reader) = &self.bindings[at] { Some(&reader.field) } else { None }
            };
            comparison::align(
                &mut values,
                &members.iter().map(|&at| (at, field(at))).collect::<Vec<_>>(),
                scope.turn,
            )?;
        }
        let len = scope.batch.len;
        Owned::over(values, |values, heap| {
            let argument = |value| match value {
                &Value::Number(value, _) => Argument::Number(value),
                Value::Scalar(value) => Argument::Scalar(value.get().clone()),
                Value::Null => Argument::Null,
                Value::Plain(values) | Value::Digits(values) | Value::Instants { cells: values, .. } => {
                    Argument::Column(values.get().clone())
                }
            };
            self.formula.evaluate(&values.iter().map(argument).collect::<Vec<_>>(), len, heap)
        })
    }
}
