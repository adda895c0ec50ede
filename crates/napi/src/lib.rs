//! The Node addon. Each export converts its arguments, calls one kernel inside [`call::call`], and
//! hands back the typed arrays that the kernel filled. No algorithm lives here.

mod allocator;
pub mod arrays;
pub mod call;
pub mod expression;
pub mod files;
#[cfg(target_env = "gnu")]
mod glibc;
pub mod grid;
pub mod groups;
pub mod index;
pub mod keys;
pub mod operators;
pub mod query;
mod recycling;
pub mod reduce;
pub mod shaping;
pub mod threads;
mod typed;
mod wire;
