//! A file for each step. Each resolves its names now, and says how to start it once its uses are known.

mod apply;
mod diff;
mod explode;
mod filter;
mod find;
mod group;
mod head;
mod join;
mod pivot;
mod select;
mod set;
mod sort;
mod stacking;
mod unique;
mod variables;
mod window;

use deckle_runtime::Result;

use crate::plan::Plan;
use crate::request::Step;

/// `next` is the step after, which may tell this one that it needs to keep less.
pub fn plan(plan: Plan, step: Step, next: Option<&Step>) -> Result<Plan> {
    match step {
        Step::Filter(text, variables) => filter::plan(plan, &text, variables),
        Step::Apply(assignments, variables) => apply::plan(plan, assignments, variables),
        Step::Select(columns) => select::plan(plan, columns),
        Step::Drop(names) => select::plan_drop(plan, &names),
        Step::Group { by, aggregates, is_sorted } => group::plan(plan, &by, aggregates, is_sorted),
        Step::Unique { on, is_sorted, is_counted } => {
            unique::plan(plan, on.as_deref(), is_sorted, is_counted)
        }
        Step::Sort { by, is_descending } => sort::plan(plan, by.as_deref(), is_descending, next),
        Step::Head { count, per } if per.is_empty() => Ok(head::plan(plan, count)),
        Step::Head { count, per } => unique::plan_head(plan, count, &per),
        Step::Join(join) => join::plan(plan, *join),
        Step::Window(window) => window::plan(plan, window),
        Step::Pivot { rows, columns, value } => pivot::plan(plan, &rows, &columns, value),
        Step::Explode(names) => explode::plan(plan, &names),
        Step::Diff(other, on) => diff::plan(plan, *other, &on),
        Step::Find { keys, on, is_all, is_bare } => find::plan(plan, *keys, on.as_deref(), is_all, is_bare),
        Step::Set(operation, others) => set::plan(plan, operation, others),
    }
}
