//! What a command's `--var` gives an expression besides the columns.

use deckle_array::Owned;
use deckle_runtime::{Result, error, fail};

use crate::batch::{Batch, Slot};
use crate::expression::Given;
use crate::flow::Relay;
use crate::plan::Plan;
use crate::request::Variable;

/// Sets each array beside the rows, which must be as many as its items.
struct Beside {
    arrays: Vec<(String, Slot, Owned)>,
    file: String,
    passed: usize,
}

impl Beside {
    fn check(&self, fits: impl Fn(usize) -> bool, rows: &str) -> Result<()> {
        match self.arrays.iter().find(|it| !fits(it.2.get().len)) {
            Some((name, _, array)) => {
                fail!(Shape, "--var {name} has {} items, but {} has {rows} rows", array.get().len, self.file)
            }
            None => Ok(()),
        }
    }
}

impl Relay for Beside {
    fn pass(&mut self, mut batch: Batch) -> Result<(Batch, bool)> {
        let rows = self.passed..self.passed + batch.len;
        self.check(|len| len >= rows.end, "more")?;
        for (_, slot, array) in &self.arrays {
            batch.set(*slot, array.derive(|array, heap| array.slice(rows.clone(), heap))?.into());
        }
        self.passed = rows.end;
        Ok((batch, true))
    }

    fn end(&mut self) -> Result<()> {
        self.check(|len| len == self.passed, &self.passed.to_string())
    }
}

pub fn plan(plan: Plan, variables: Vec<(String, Variable)>) -> Result<(Plan, Vec<(String, Given)>)> {
    let (mut arrays, mut given) = (Vec::new(), Vec::new());
    for (name, variable) in variables {
        if plan.schema.has(&name) {
            return Err(error!(Key, "--var {name} has the name of a column").as_usage());
        }
        let value = match variable {
            Variable::Number(value) => Given::Number(value),
            Variable::Scalar(value) => Given::Scalar(value),
            Variable::Rows(array) => {
                let field = plan.schema.context.field(&name);
                arrays.push((name.clone(), field.slot, array));
                Given::Column(field)
            }
        };
        given.push((name, value));
    }
    if arrays.is_empty() {
        return Ok((plan, given));
    }
    let beside = Beside { arrays, file: plan.schema.file.clone().unwrap_or_default(), passed: 0 };
    Ok((
        plan.then(move |upstream, mut live| {
            live.retain(|&slot| beside.arrays.iter().all(|it| it.1 != slot));
            Ok(upstream(live)?.relay(None, beside))
        }),
        given,
    ))
}
