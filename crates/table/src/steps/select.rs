//! Chooses, renames, orders and drops columns.

use std::collections::HashSet;

use deckle_array::show_text;
use deckle_runtime::{Error, Result, error};

use super::apply::compute;
use crate::plan::Plan;
use crate::request::Assignment;

pub fn repeated_name(name: &str) -> Error {
    error!(Key, "two columns of the result are named {}", show_text(name)).as_usage()
}

pub fn plan(mut plan: Plan, columns: Vec<Assignment>) -> Result<Plan> {
    let (mut fields, mut seen) = (Vec::new(), HashSet::new());
    for Assignment { name, text } in columns {
        let field;
        (plan, field) = match name {
            Some(name) => compute(plan, "select", name, &text, &[])?,
            None => plan.schema.find_unread(&String::from_utf16_lossy(&text)).map(|field| (plan, field))?,
        };
        if !seen.insert(field.name.clone()) {
            return Err(repeated_name(&field.name));
        }
        fields.push(field);
    }
    plan.schema.close(fields);
    Ok(plan)
}

pub fn plan_drop(mut plan: Plan, names: &[String]) -> Result<Plan> {
    let names: Vec<_> = names.iter().flat_map(|text| plan.schema.split(text, ',')).collect();
    let dropped = names
        .into_iter()
        .map(|name| Ok(plan.schema.resolve(name, false)?.name))
        .collect::<Result<HashSet<_>>>()?;
    plan.schema
        .replace(plan.schema.fields().iter().filter(|it| !dropped.contains(&it.name)).cloned().collect());
    Ok(plan)
}
