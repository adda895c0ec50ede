//! Queries, and the other work that runs off the event loop.

pub mod aggregator;
pub mod delivery;
pub mod job;
pub mod line;
pub mod now;
pub mod request;
