//! One call of a reducer: what it takes from a batch, and what it keeps between batches.

use deckle_array::{Data, Family, Layout, Owned};
use deckle_compute::expression::{Call, Use};
use deckle_compute::reduce::Reducer;
use deckle_compute::reduce::paired::{Association, Paired};
use deckle_compute::reduce::running::{Regrouping, Running};
use deckle_io::Column;
use deckle_io::arrow::DecimalSum;
use deckle_runtime::{Result, fail};

use super::kept::{Keeping, Kept};
use crate::expression::{Expression, Scope, Value};
use crate::keys::{int32s, widened};
use crate::schema::{Field, Schema};

pub struct Reduction {
    /// The call as it was written.
    pub text: String,
    pub arguments: Vec<Expression>,
    /// Whether it is a column of the result by itself, and so keeps a type that only Arrow has.
    pub is_result: bool,
    pub result: Field,
    pub keeping: Keeping,
}

/// What a reduction takes from a batch.
pub enum Input {
    Rows,
    Decimals(Column),
    /// What is reduced or ordered, and what a row that is picked then gives.
    Values(Owned, Option<Column>),
    Pairs(Owned, Owned),
}

impl Input {
    pub fn take(&self, rows: &[i32]) -> Result<Self> {
        Ok(match self {
            Self::Rows => Self::Rows,
            Self::Decimals(column) => Self::Decimals(column.take(rows)?),
            Self::Values(values, picked) => {
                Self::Values(values.take(rows)?, picked.as_ref().map(|it| it.take(rows)).transpose()?)
            }
            Self::Pairs(x, y) => Self::Pairs(x.take(rows)?, y.take(rows)?),
        })
    }
}

impl Reduction {
    pub fn bind(
        Call { text, name, parameter, arguments }: Call,
        is_result: bool,
        schema: &mut Schema,
    ) -> Result<Self> {
        let keeping = match name {
            "mode" => Keeping::Mode,
            "topK" => Keeping::Top(parameter as usize),
            "list" => Keeping::List,
            "correlation" => Keeping::Paired(Association::Correlation),
            "covariance" => Keeping::Paired(Association::Covariance { ddof: parameter }),
            "countDistinct" => Keeping::Distinct,
            _ => Keeping::Reducer(Reducer::named(
                if name == "count" { "countValid" } else { name },
                parameter,
            )?),
        };
        let arguments = arguments
            .into_iter()
            .map(|formula| Expression::bind(formula, schema, &[]))
            .collect::<Result<Vec<_>>>()?;
        let mut result = schema.context.field("");
        if let Some(reader) = arguments.first().and_then(Expression::bare).filter(|it| it.usage == Use::Pick)
        {
            result = Field { slot: result.slot, ..reader.field.nullable().detached() };
        }
        Ok(Self { text, arguments, is_result, result, keeping })
    }

    pub fn input(&self, scope: &mut Scope<'_>) -> Result<Input> {
        use Reducer::{All, Any, ArgMax, ArgMin, CountValid, First, Last, Max, Min, Sum};
        let Some(argument) = self.arguments.first() else { return Ok(Input::Rows) };
        if let [x, y] = &self.arguments[..] {
            return Ok(Input::Pairs(self.real(x.evaluate(scope)?)?, self.real(y.evaluate(scope)?)?));
        }
        let Some(reader) = argument.bare() else { return self.checked(argument.evaluate(scope)?) };
        let column = scope.batch.get(reader.field.slot)?;
        let is_stored = matches!(column, Column::Stored(_));
        match (self.keeping, column.exact()?) {
            (Keeping::Reducer(CountValid), _) if !reader.field.is_text() => {
                return Ok(Input::Values(column.presence()?, None));
            }
            (Keeping::Reducer(First | Last), _) if is_stored => {
                return Ok(Input::Values(column.presence()?, Some(column)));
            }
            (Keeping::Reducer(Sum), _) if self.is_result && DecimalSum::new(&column).is_some() => {
                return Ok(Input::Decimals(column));
            }
            (
                Keeping::Reducer(Min | Max | ArgMin | ArgMax)
                | Keeping::Mode
                | Keeping::Distinct
                | Keeping::Top(_),
                Some(exact),
            ) => {
                return Ok(Input::Values(exact, Some(column)));
            }
            _ => {}
        }
        match reader.read(scope, None, false)? {
            Value::Instants { cells, .. } if matches!(self.keeping, Keeping::Reducer(Any | All)) => {
                self.checked(cells)
            }
            Value::Instants { cells, exact } => Ok(Input::Values(exact, Some(cells.into()))),
            Value::Plain(values) => self.checked(values),
            _ => self.checked(Owned::nulls(scope.batch.len)?),
        }
    }

    fn real(&self, values: Owned) -> Result<Owned> {
        match values.get().family() {
            Family::Number | Family::Bool => Ok(values),
            _ if values.get().is_blank() => Owned::nulls(values.get().len),
            _ => fail!(Type, "{} needs real numbers, but meets {}", self.text, values.get().show_first()),
        }
    }

    /// Refuses values that the reducer is not for.
    fn checked(&self, values: Owned) -> Result<Input> {
        use Reducer::{ArgMax, ArgMin, CountValid, First, Last, Max, Min, Quantile};
        let (text, is_mixed) = (&self.text, values.get().family() == Family::Mixed);
        if matches!(self.keeping, Keeping::Reducer(First | Last | CountValid) | Keeping::List) {
            return Ok(Input::Values(values, None));
        }
        let values = if is_mixed { values.derive(|values, heap| values.unmixed(heap))? } else { values };
        let array = values.get();
        let is_single = matches!(
            self.keeping,
            Keeping::Reducer(Min | Max | ArgMin | ArgMax)
                | Keeping::Mode
                | Keeping::Distinct
                | Keeping::Top(_)
        );
        match (array.family(), &array.layout) {
            (Family::Number | Family::Bool, _) => {}
            (Family::Text | Family::Date, _) if is_single => {}
            (Family::Record | Family::Tuple(_), _)
                if matches!(self.keeping, Keeping::Mode | Keeping::Distinct) => {}
            _ if array.is_blank() => return Ok(Input::Values(Owned::nulls(array.len)?, None)),
            (Family::Complex, _)
                if matches!(
                    self.keeping,
                    Keeping::Reducer(Min | Max | ArgMin | ArgMax | Quantile(_)) | Keeping::Top(_)
                ) =>
            {
                fail!(Type, "{text} needs an order, which complex numbers do not have")
            }
            (Family::Complex, _) => {}
            (_, Layout::Mixed { variants, .. }) => {
                fail!(
                    Type,
                    "{text} mixes {} and {}; its values must be of one kind",
                    variants[0].show_first(),
                    variants[variants.len() - 1].show_first()
                )
            }
            _ if is_single => fail!(Type, "{text} needs single values, but meets {}", array.show_first()),
            _ => fail!(Type, "{text} needs real numbers, but meets {}", array.show_first()),
        }
        Ok(Input::Values(values, None))
    }
}

pub struct Accumulator {
    running: Option<Running>,
    decimals: Option<DecimalSum>,
    paired: Paired,
    kept: Kept,
    /// The kind of the values so far, and the first of them.
    sample: Option<(Family, String)>,
}

impl Accumulator {
    pub fn new(reduction: &Reduction) -> Self {
        let running =
            if let Keeping::Reducer(reducer) = reduction.keeping { Running::new(reducer) } else { None };
        Self {
            running,
            decimals: None,
            paired: Paired::default(),
            kept: Kept::new(reduction.keeping),
            sample: None,
        }
    }

    /// The kind that all the values must share, where it matters.
    fn kind_of(&self, reduction: &Reduction, values: &Owned) -> Option<Family> {
        let is_free = matches!(
            reduction.keeping,
            Keeping::Reducer(Reducer::First | Reducer::Last | Reducer::CountValid) | Keeping::List
        );
        let is_computed =
            self.running.is_some() || matches!(reduction.keeping, Keeping::Reducer(Reducer::Quantile(_)));
        let family = Some(values.get().family()).filter(|_| !is_free && !values.get().is_blank())?;
        Some(if is_computed && family == Family::Bool { Family::Number } else { family })
    }

    pub fn check(&self, reduction: &Reduction, input: &Input) -> Result<()> {
        let (Input::Values(values, _), Some((family, first))) = (input, &self.sample) else { return Ok(()) };
        if self.kind_of(reduction, values).is_some_and(|own| own != *family) {
            fail!(Type, "{} meets {}, after {first}", reduction.text, values.get().show_first());
        }
        Ok(())
    }

    /// Row `i` belongs to group `ids[i]`, of `groups`. `passed` rows came before.
    pub fn add(
        &mut self,
        reduction: &Reduction,
        input: Input,
        ids: &[i32],
        groups: usize,
        passed: u64,
    ) -> Result<()> {
        let (values, picked) = match input {
            Input::Rows => {
                return self
                    .running
                    .iter_mut()
                    .try_for_each(|it| it.add(Data::I32(ids), groups, Data::I32(ids), None));
            }
            Input::Decimals(column) => {
                self.decimals = self.decimals.take().or_else(|| DecimalSum::new(&column));
                return self.decimals.iter_mut().try_for_each(|sums| sums.add(&column, ids, groups));
            }
            Input::Pairs(x, y) => return self.paired.add(Data::I32(ids), groups, [x.get(), y.get()]),
            Input::Values(values, picked) => (values, picked),
        };
        if self.sample.is_none() {
            self.sample = self.kind_of(reduction, &values).map(|family| (family, values.get().show_first()));
        }
        let is_count = matches!(reduction.keeping, Keeping::Reducer(Reducer::CountValid));
        match (&mut self.running, values.get().data()) {
            (Some(running), _) if is_count && values.get().family() == Family::Mixed => {
                let arena = deckle_array::Arena::default();
                let validity =
                    deckle_array::bits::collect(ids.len(), &arena, |row| !values.get().is_null(row))?;
                running.add(Data::I32(ids), groups, Data::I32(ids), Some(validity))
            }
            (Some(running), _) if is_count => {
                running.add(Data::I32(ids), groups, Data::I32(ids), values.get().validity)
            }
            (Some(running), Some(data)) => running.add(Data::I32(ids), groups, data, values.get().validity),
            // Complex numbers have no running form.
            _ => self.kept.add(values, picked, ids, groups, passed),
        }
    }

    /// The totals of a whole table, whose `ids` may be narrow. Floats are still added as those of batches are, so
    /// that a result does not depend on where the rows came from.
    pub fn of_whole(reduction: &Reduction, input: Input, ids: &Owned, groups: usize) -> Result<Self> {
        use Reducer::{CountValid, Mean, Sum};
        let (mut totals, numbers) = (Self::new(reduction), ids.get().data().unwrap_or(Data::I32(&[])));
        let is_exact = |data: Data<'_>| match reduction.keeping {
            Keeping::Reducer(Sum | Mean) => !data.dtype().is_float() && !data.dtype().is_wide(),
            keeping => matches!(keeping, Keeping::Reducer(CountValid)),
        };
        match (input, &mut totals.running) {
            (Input::Rows, _) => totals.kept.hold(ids.clone(), None, ids.clone()),
            (Input::Pairs(x, y), _) => totals.paired.add(numbers, groups, [x.get(), y.get()])?,
            (Input::Values(values, picked), None) => totals.kept.hold(values, picked, ids.clone()),
            (Input::Values(values, _), _) if values.get().data().is_some_and(is_exact) => {
                totals.kept.hold(values, None, ids.clone())
            }
            (Input::Values(values, _), Some(running)) if values.get().data().is_some() => values
                .get()
                .data()
                .into_iter()
                .try_for_each(|data| running.add(numbers, groups, data, values.get().validity))?,
            (input, _) => totals.add(reduction, input, int32s(&widened(ids)?), groups, 0)?,
        }
        Ok(totals)
    }

    pub fn finish(&self, reduction: &Reduction, to: Regrouping<'_>) -> Result<Column> {
        if let Keeping::Paired(association) = reduction.keeping {
            return Owned::build(|heap| self.paired.finish(association, to, heap)).map(Into::into);
        }
        let result = match (&self.decimals, &self.running) {
            (Some(sums), _) => sums
                .finish(&to.targets.map_or_else(|| (0..to.count as i32).collect(), <[_]>::to_vec), to.count),
            (_, Some(running)) if self.kept.is_empty() => {
                Owned::build(|heap| running.finish(to, heap)).map(Into::into)
            }
            _ => self.kept.finish(to),
        };
        result.map_err(|error| error.prefixed(&format!("{}: ", reduction.text)))
    }
}
