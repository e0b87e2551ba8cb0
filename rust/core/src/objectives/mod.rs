//! The objectives. Their constructors trust the caller to have checked shapes and ranges.

mod black_box;
mod cascade;
mod coverage;
mod facility;
mod graph;
mod information_gain;
mod mmr;
mod relevance;
mod shared;
mod sum;
mod tasks;
#[cfg(test)]
pub(crate) mod tests;
mod transitions;

pub use black_box::{BlackBox, Declared, Function};
pub use cascade::Cascade;
pub use coverage::{Coverage, TimedCoverage};
pub use facility::FacilityLocation;
pub use graph::{Combine, Graph};
pub use information_gain::{InformationGain, RowSpaceGain, information_gain};
pub use mmr::Mmr;
pub use relevance::Relevance;
pub use shared::{Cell, Cells, Dense, Discount, Matrix, Sparse, Vectors};
pub use sum::Sum;
pub use tasks::Tasks;
pub use transitions::Transitions;
