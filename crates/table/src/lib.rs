//! The steps of a query, and the driver that runs them.
//!
//! A [`Query`] is planned from its source forward, which resolves every name, and then started from its result
//! backward, which tells each step the columns that later ones use.

mod aggregates;
mod aggregator;
mod batch;
mod expression;
mod flow;
mod held;
mod keys;
mod paths;
mod plan;
mod provenance;
mod request;
mod results;
mod schema;
mod sources;
mod steps;

pub use aggregator::Aggregator;
pub use batch::Place;
pub use request::{
    AsOf, Assignment, Direction, Distance, Files, Frame, How, Join, Member, Memory, Operation, Progress,
    Query, Report, Session, Source, Step, Table, Validation, Variable, Window,
};
pub use results::{Answer, Outcome, Summary, Values, WriteOptions, batches, collect, scan, write};
