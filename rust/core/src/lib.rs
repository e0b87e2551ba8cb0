//! Maximises a function of sequences of at most k items.
//!
//! The core has four parts. Each uses only those before it, and all use `base`.
//!
//! 1. An [`Objective`] gives values, and may have further [abilities](objective::Abilities).
//!    [`objectives`] has the built-in ones.
//! 2. A [`Problem`] pairs it with [`Constraint`]s, and alone says what is feasible. [`constraints`]
//!    has the built-in ones.
//! 3. A [`Run`] drives a solver. It owns the limits, the observer, the history and the checkpoints.
//! 4. [`search`] has the solvers.
//!
//! [`adaptive`] stands beside the last two. It chooses one item at a time, by the outcomes seen so far.

pub mod adaptive;
mod base;
pub mod constraints;
pub mod objective;
pub mod objectives;
pub mod problem;
pub mod run;
pub mod search;

use base::Random;
pub use base::archive::{Scored, thinned};
pub use base::arguments::{Argument, Arguments};
pub use base::error::{Error, Halt, Result, StopReason};
pub use base::meter::Meter;
pub use base::moves::{Block, Move};
pub use base::neighbourhood::Moves;
pub use base::observer::{Improvement, Observer, Status};
pub use base::rows::{Build, Rows};
pub use base::{Item, MAX_LENGTH, matrix, memory, simd, tolerance};
pub use objective::{Evaluator, Objective, Order, Shape, State};
pub use problem::constraint::Constraint;
pub use problem::{ConstraintState, FeasibleSet, Problem, Statement};
pub use run::Run;
