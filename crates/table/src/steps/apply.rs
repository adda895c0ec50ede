//! Adds or replaces columns.

use deckle_compute::expression::Use;
use deckle_runtime::Result;

use super::variables;
use crate::expression::{Expression, Given, Scope};
use crate::plan::{Plan, with};
use crate::request::{Assignment, Variable};
use crate::schema::Field;

/// Plans one expression, and gives the column of its result. A bare name is that column itself.
pub fn compute(
    mut plan: Plan,
    step: &'static str,
    name: String,
    text: &[u16],
    given: &[(String, Given)],
) -> Result<(Plan, Field)> {
    let expression = Expression::new(text, Use::Pick, &mut plan.schema, given)?;
    Ok(compute_bound(plan, step, name, expression))
}

/// As [`compute`], for an expression that is already bound.
pub fn compute_bound(plan: Plan, step: &'static str, name: String, expression: Expression) -> (Plan, Field) {
    if let Some(reader) = expression.bare() {
        return (plan, Field { name, ..reader.field.clone() });
    }
    if plan.is_streaming && plan.schema.context.is_scanned {
        expression.watch();
    }
    let field = plan.schema.context.field(name);
    let slot = field.slot;
    let plan = plan.then(move |upstream, live| {
        let mut read = with(&live, expression.fields());
        if !live.contains(&slot) {
            return upstream(live);
        }
        read.remove(&slot);
        Ok(upstream(read)?.map(Some(step), move |mut batch, turn| {
            batch.set(slot, expression.evaluate(&mut Scope::new(&batch, turn))?.into());
            Ok(batch.only(&live))
        }))
    });
    (plan, field)
}

pub fn plan(plan: Plan, assignments: Vec<Assignment>, variables: Vec<(String, Variable)>) -> Result<Plan> {
    let (mut plan, given) = variables::plan(plan, variables)?;
    for Assignment { name, text } in assignments {
        let name = name.map_or_else(|| plan.schema.fresh("value", "_new"), |name| plan.schema.spelling(name));
        let field;
        (plan, field) = compute(plan, "apply", name, &text, &given)?;
        plan.schema.put(field);
    }
    Ok(plan)
}
