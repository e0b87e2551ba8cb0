//! The objectives. Their constructors trust the caller to have checked shapes and ranges.

mod black_box;
mod cascade;
mod coverage;
mod graph;
mod information_gain;
mod shared;
mod tasks;
#[cfg(test)]
mod tests;

pub use black_box::{BlackBox, Declared, Function};
pub use cascade::Cascade;
pub use coverage::Coverage;
pub use graph::{Combine, Graph};
pub use information_gain::InformationGain;
pub use shared::Sparse;
pub use tasks::Tasks;
