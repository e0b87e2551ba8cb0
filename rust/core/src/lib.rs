//! Maximises a function of sequences of at most k items.
//!
//! The core has four parts:
//!
//! - An [`Objective`] gives values and bounds, and a [`State`] that prices a [`Move`].
//! - A [`Problem`] pairs it with the [`constraints`], and alone says what is feasible.
//! - The solvers: [`search`], [`greedy`] and [`gsemo`].
//! - A [`Run`] drives a solver. It owns the limits, the observer, the history and the checkpoints.

mod archive;
pub mod constraints;
mod error;
pub mod greedy;
pub mod gsemo;
mod lookup;
mod marks;
pub mod memory;
mod meter;
mod moves;
mod mutation;
mod objective;
pub mod objectives;
mod problem;
mod rows;
pub mod run;
pub mod search;
pub mod simd;
mod state;
mod tree;

pub use archive::{Scored, thinned};
pub use error::{Error, Halt, StopReason};
pub use meter::{Build, Evaluator, Meter};
pub use moves::{Move, Moves};
pub use objective::{Calls, Node, Objective, Order, Room, Selection, Shape};
pub use problem::{Clash, FeasibleSet, Problem, Start, Statement, Tracker};
pub use rows::Rows;
pub use run::Run;
pub use state::{Elements, Rescoring, State, Terms};

/// The index of an item.
pub type Item = u32;

/// The longest sequence that a solver may hold. Edits store positions in 16 bits.
pub const MAX_LENGTH: usize = 20_000;

type Random = rand_xoshiro::Xoshiro256PlusPlus;
