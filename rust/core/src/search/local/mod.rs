//! The local search that all strategies are built on.

mod acceptance;
mod candidates;
mod cooling;
mod current;
mod descent;
mod insertion;
mod memory;
mod operators;
mod population;
mod removal;
mod restart;
mod travel;

pub use acceptance::Metropolis;
pub use cooling::Cooling;
pub use current::{LocalSearch, OVERHEAD_RATIO};
pub use descent::{Descent, Scope};
pub use insertion::Ratio;
pub use memory::SharedMemory;
pub use operators::Operator;
