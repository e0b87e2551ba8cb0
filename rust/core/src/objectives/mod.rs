//! The built-in objectives. Each is a module that builds an [`Objective`] from its arguments.
//!
//! [`BlackBox`], [`Sum`] and [`Negated`] are made of other things than data, and have constructors of their own.

mod black_box;
mod cascade;
mod coverage;
#[cfg(test)]
pub(crate) mod examples;
pub(crate) mod facility;
mod features;
mod graph;
mod hypergraph;
mod information_gain;
mod mmr;
mod negated;
mod relevance;
mod shared;
mod sum;
mod tasks;
pub(crate) mod transitions;

use std::sync::Arc;

pub use black_box::{BlackBox, Declared, Function};
pub use cascade::Cascade;
pub use graph::{Combine, Direction, Graph};
pub use hypergraph::{Level, Log, count_subsequences};
pub use information_gain::{InformationGain, information_gain};
pub use negated::Negated;
pub use sum::Sum;
pub use tasks::Tasks;
pub use transitions::Transitions;

use crate::base::arguments::look_up;
use crate::{Arguments, Meter, Objective, Result};

type Builder = fn(&Arguments, &mut Meter) -> Result<Arc<dyn Objective>>;

const OBJECTIVES: &[(&str, Builder)] = &[
    ("cascade", cascade::build),
    ("coverage", coverage::build),
    ("direction_gain", information_gain::build_from_directions),
    ("facility_location", facility::build),
    ("features", features::build),
    ("graph", graph::build),
    ("hypergraph", hypergraph::build),
    ("information_gain", information_gain::build),
    ("mmr", mmr::build),
    ("relevance", relevance::build),
    ("tasks", tasks::build),
    ("transitions", transitions::build),
];

/// Builds the objective that has this name. A long set-up reports to the `meter`, so it can be stopped.
pub fn build(name: &str, arguments: &Arguments, meter: &mut Meter) -> Result<Arc<dyn Objective>> {
    look_up(OBJECTIVES, name)?(arguments, meter)
}
