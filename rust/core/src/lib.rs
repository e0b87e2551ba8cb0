//! Maximises a function of sequences of at most k items.
//!
//! An [`Objective`] scores sequences, a [`Problem`] says which are allowed, and a [`Run`] owns the
//! limits, the observer and the best answers while [`gsemo`] or [`search`] does the work.

mod archive;
mod error;
pub mod gsemo;
mod lookup;
pub mod memory;
mod mutation;
mod objective;
pub mod objectives;
mod problem;
mod rows;
pub mod run;
pub mod search;
pub mod simd;
mod tree;

pub use archive::Scored;
pub use error::{Error, Halt, StopReason};
pub use objective::{Calls, Node, Objective, Order, Placement, Shape};
pub use problem::Problem;
pub use rows::Rows;
pub use run::Run;

/// The index of an item.
pub type Item = u32;

/// The longest sequence that a solver may hold. Edits store positions in 16 bits.
pub const MAX_LENGTH: usize = 20_000;
