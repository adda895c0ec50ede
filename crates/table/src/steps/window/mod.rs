//! Adds columns whose values depend on the other rows of a group. The rows keep their order.

mod frames;
mod partition;
mod rolling;

use deckle_compute::expression::{Aggregate, Call};
use deckle_compute::reduce::running::Regrouping;
use deckle_io::Column;
use deckle_runtime::{Result, error};

use self::frames::Frames;
use self::partition::Partition;
use super::apply::compute_bound;
use crate::aggregates::{Accumulator, Reduction};
use crate::batch::{Batch, Live};
use crate::expression::{Expression, Given, Scope};
use crate::flow::{Blame, Turn, blame};
use crate::held::Held;
use crate::plan::{Plan, with};
use crate::request::{Assignment, Frame, Window};
use crate::schema::{Field, Schema};

const STEP: Blame = Some("window");

enum Function {
    Reduce(Box<Reduction>),
    /// The value so many rows on, or back if negative.
    Shift(Expression, i64),
    RowNumber,
    Rank,
}

impl Function {
    /// Gives the column of the result too.
    fn bind(mut call: Call, is_result: bool, schema: &mut Schema) -> Result<(Self, Field)> {
        let result = schema.context.field("");
        Ok(match call.name {
            "rowNumber" => (Self::RowNumber, result),
            "rank" => (Self::Rank, result),
            "lag" | "lead" => {
                let argument = Expression::bind(call.arguments.remove(0), schema, &[])?;
                let result = argument
                    .bare()
                    .map_or(result.clone(), |it| Field { slot: result.slot, ..it.field.nullable() });
                let rows = call.parameter.min(i32::MAX.into()) as i64;
                (Self::Shift(argument, if call.name == "lag" { -rows } else { rows }), result)
            }
            _ => {
                let reduction = Reduction::bind(call, is_result, schema)?;
                let result = reduction.result.clone();
                (Self::Reduce(reduction.into()), result)
            }
        })
    }

    fn inputs(&self) -> Vec<&Field> {
        match self {
            Self::Reduce(reduction) => reduction.arguments.iter().flat_map(Expression::fields).collect(),
            Self::Shift(argument, _) => argument.fields().collect(),
            Self::RowNumber | Self::Rank => Vec::new(),
        }
    }

    fn compute(
        &self,
        scope: &mut Scope<'_>,
        partition: &Partition,
        frames: Option<&Frames<'_>>,
    ) -> Result<Column> {
        match (self, frames) {
            (Self::RowNumber, _) => partition.numbers(false).map(Into::into),
            (Self::Rank, _) => partition.numbers(true).map(Into::into),
            (Self::Shift(argument, rows), _) => {
                let column = match argument.bare() {
                    Some(reader) => scope.batch.get(reader.field.slot)?,
                    None => argument.evaluate(scope)?.into(),
                };
                column.take(crate::keys::int32s(&partition.shifted(*rows)?))
            }
            (Self::Reduce(reduction), Some(frames)) => {
                rolling::reduce(reduction, &reduction.input(scope)?, frames)
            }
            (Self::Reduce(reduction), None) => {
                let (input, count, mut totals) =
                    (reduction.input(scope)?, partition.count, Accumulator::new(reduction));
                // `first`, `last` and `list` follow the window's order, but a position is one in the table.
                match partition.is_reordered() && !reduction.keeping.is_position() {
                    true => {
                        let rows = partition.rows()?;
                        let ids: Vec<_> = rows.iter().map(|&row| partition.ids()[row as usize]).collect();
                        totals.add(reduction, input.take(rows)?, &ids, count, 0)?;
                    }
                    false => totals.add(reduction, input, partition.ids(), count, 0)?,
                }
                totals.finish(reduction, Regrouping::unchanged(count))?.take(partition.ids())
            }
        }
    }
}

fn computed(
    held: &Held,
    functions: &[(Function, Field)],
    by: &[Field],
    order: &[(Field, bool)],
    frame: Frame,
) -> Result<Batch> {
    let partition = Partition::new(held, by, order)?;
    let frames = Frames::new(&partition, held, order.first(), frame)?;
    let slots = with(&Live::new(), functions.iter().flat_map(|it| it.0.inputs()));
    let table = Batch::new(
        held.len,
        slots.into_iter().map(|slot| Ok((slot, held.column(slot)?))).collect::<Result<Vec<_>>>()?,
    );
    let turn = Turn::default();
    let mut scope = Scope::new(&table, &turn);
    let column = |(function, field): &(Function, Field)| {
        Ok((field.slot, function.compute(&mut scope, &partition, frames.as_ref())?))
    };
    Ok(Batch::new(held.len, functions.iter().map(column).collect::<Result<Vec<_>>>()?))
}

pub fn plan(mut plan: Plan, Window { columns, by, order, frame }: Window) -> Result<Plan> {
    plan.schema.replace(plan.schema.fields().iter().map(Field::detached).collect());
    let (by, order) = (plan.schema.list(&by)?, plan.schema.directed(&order)?);
    if matches!(frame, Frame::Range(_)) && order.len() != 1 {
        return Err(error!(
            Type,
            "the option `range` needs one column in the option `order`, but there are {}",
            order.len()
        )
        .as_usage());
    }
    let (mut functions, mut outputs) = (Vec::new(), Vec::new());
    for Assignment { name, text } in columns {
        let name = name
            .map_or_else(|| String::from_utf16_lossy(&text).trim().into(), |name| plan.schema.spelling(name));
        let (Aggregate { calls, outer }, mut given) =
            (Aggregate::parse_mixed(&text).map_err(|error| error.as_usage())?, Vec::new());
        for (at, call) in calls.into_iter().enumerate() {
            let (function, field) =
                Function::bind(call, outer.is_none() && matches!(frame, Frame::Group), &mut plan.schema)?;
            given.push((Aggregate::result_name(at), Given::Column(field.clone())));
            functions.push((function, field));
        }
        let outer = outer.map(|outer| Expression::bind(outer, &mut plan.schema, &given)).transpose()?;
        outputs.push((name, outer, functions.last().map(|it| it.1.clone())));
    }

    plan = plan.then_held(move |upstream, live| {
        functions.retain(|it| live.contains(&it.1.slot));
        let passed =
            live.iter().copied().filter(|&slot| functions.iter().all(|it| it.1.slot != slot)).collect();
        let read = with(
            &passed,
            functions.iter().flat_map(|it| it.0.inputs()).chain(&by).chain(order.iter().map(|it| &it.0)),
        );
        let held = Held::in_batches(upstream(read.clone())?, read)?;
        let beside = computed(&held, &functions, &by, &order, frame)
            .map_err(|error| blame(error, STEP).with(|it| it.row = None))?;
        held.flow_beside(&beside, &live)
    });
    for (name, outer, last) in outputs {
        let field;
        (plan, field) = match (outer, last) {
            (Some(outer), _) => compute_bound(plan, "window", name, outer),
            (None, last) => {
                (plan, Field { name, ..last.expect("an expression with no arithmetic is one call") })
            }
        };
        plan.schema.put(field);
    }
    Ok(plan)
}
