//! Keeps the rows where an expression is true.

use deckle_array::{Arena, Data, Family, bits};
use deckle_compute::expression::Use;
use deckle_compute::shaping::mask;
use deckle_runtime::{Result, fail};

use super::variables;
use crate::expression::{Expression, Scope};
use crate::plan::{Plan, with};
use crate::request::Variable;

pub fn plan(plan: Plan, text: &[u16], variables: Vec<(String, Variable)>) -> Result<Plan> {
    let (mut plan, given) = variables::plan(plan, variables)?;
    let test = Expression::new(text, Use::Order, &mut plan.schema, &given)?;
    plan.is_entire = false;
    Ok(plan.then(move |upstream, live| {
        Ok(upstream(with(&live, test.fields()))?.map(Some("filter"), move |batch, turn| {
            let (result, arena) = (test.evaluate(&mut Scope::new(&batch, turn))?, Arena::default());
            let truths = result.get();
            let kept = match (truths.family(), truths.data()) {
                (Family::Bool, Some(Data::U8(values))) => bits::positions(
                    mask::pack(&values[..batch.len], true, truths.validity, &arena)?,
                    batch.len,
                    &arena,
                )?,
                _ if truths.is_blank() => &mut [],
                _ => fail!(Type, "the expression must give true or false, but gives {}", truths.show_first()),
            };
            batch.only(&live).take(kept)
        }))
    }))
}
