//! The same column of several tables, end to end, so that their rows can be compared.

use deckle_array::{Family, Owned};
use deckle_io::Column;
use deckle_io::cells::Type;
use deckle_runtime::Result;

use crate::flow::Turn;
use crate::keys::{Doubt, meaning};
use crate::schema::Field;

fn are_alike(columns: &[Owned]) -> bool {
    let kind = |it: &Owned| (it.get().family(), it.get().innermost().family());
    columns.iter().all(|it| kind(it) == kind(&columns[0]))
}

/// One column of all the tables: what is written, and the keys by which it is compared.
pub fn stacked(
    mut parts: Vec<(&Field, Column)>,
    is_typed: bool,
    doubt: Doubt,
) -> Result<(Column, Vec<Owned>)> {
    let turn = Turn::default();
    let filled = parts.iter().filter(|it| it.1.rows() > 0).cloned().collect::<Vec<_>>();
    parts = if filled.is_empty() { parts[..1].to_vec() } else { filled };
    let values = parts.iter().map(|it| it.1.values()).collect::<Result<Vec<_>>>()?;
    let as_text = |((field, _), values): (&(&Field, Column), &Owned)| {
        field.convert(values, &Type::Text, &turn).map(Column::Values)
    };
    let cells = Column::concatenate(&match are_alike(&values) {
        true => parts.iter().map(|it| it.1.clone()).collect(),
        false => parts.iter().zip(&values).map(as_text).collect::<Result<Vec<_>>>()?,
    })?;

    // Each file may have its own decimal mark or order of dates, so each is read alone if they agree in kind.
    let own = |((field, _), values): (&(&Field, Column), &Owned)| {
        meaning(field, &values.clone().into(), Doubt::Ignore, &turn)
    };
    let own = parts.iter().zip(&values).map(own).collect::<Result<Vec<_>>>()?;
    let firsts: Vec<_> = own.iter().map(|it| it.keys[0].clone()).collect();
    let agree = own.iter().all(|it| it.keys.len() == 1) && are_alike(&firsts) && !firsts[0].get().is_text();
    let model = parts.iter().map(|it| it.0).find(|it| it.provenance.is_some()).unwrap_or(parts[0].0);
    let mut keys =
        if agree { vec![Owned::concatenate(&firsts)?] } else { meaning(model, &cells, doubt, &turn)?.keys };
    let is_spelled = matches!(&keys[..], [only] if only.get().family() == Family::Number)
        && parts.iter().any(|it| it.0.is_text());
    if !matches!(cells, Column::Stored(_))
        && !keys[0].get().is_text()
        && values.iter().all(|it| it.get().is_text())
        && !parts.iter().any(|it| it.0.is_text())
    {
        keys.push(cells.values()?);
    }
    Ok((if is_typed && is_spelled { keys[0].clone().into() } else { cells }, keys))
}
