//! Keys of any kind: grouping, finding, joining, sorting and searching.
//!
//! Each call first turns its keys into machine words (`words`), and then works on those alone.

mod alike;
mod compare;
mod group;
pub mod interner;
mod leaders;
mod lookup;
pub mod multi_index;
mod numbering;
mod order;
mod partition;
mod table;
mod words;

pub use alike::{confirm_each, flat_rows};
pub use compare::{compare, equal, holds_null, is_nullable};
pub use group::{Distinct, Groups, distinct, group, relabel, slots};
pub use lookup::{How, find_all, indices, join, leaders, packed_index};
pub use order::{argsort, invert, searchsorted, sort_values, top_rows};
pub use words::BLOCK;
