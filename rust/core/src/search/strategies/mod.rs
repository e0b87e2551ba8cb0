//! The strategies of `maximize`. Each is one file, and one line in [`STRATEGIES`].

mod annealing;
mod element_weighting;
mod flips;
mod heat_bath;
mod iterated_local_search;
mod knapsack;
mod memetic;
mod orienteering;
mod prerequisites;
mod ruin_and_recreate;
mod strategy;
mod tabu;
#[cfg(test)]
pub(super) mod testing;
mod three_opt;
mod whole_edges;

pub use strategy::{Profile, Registered, Suitability};

/// Of two that suit a problem equally, the earlier has its first episode first.
pub const STRATEGIES: &[Registered] = &[
    Registered::of::<three_opt::ThreeOpt>(),
    Registered::of::<orienteering::Orienteering>(),
    Registered::of::<flips::Flips>(),
    Registered::of::<knapsack::Knapsack>(),
    Registered::of::<prerequisites::Prerequisites>(),
    Registered::of::<whole_edges::WholeEdges>(),
    Registered::of::<annealing::Annealing>(),
    Registered::of::<heat_bath::HeatBath>(),
    Registered::of::<memetic::Memetic>(),
    Registered::of::<element_weighting::ElementWeighting>(),
    Registered::of::<tabu::Tabu>(),
    Registered::of::<ruin_and_recreate::RuinAndRecreate>(),
    Registered::of::<iterated_local_search::IteratedLocalSearch>(),
];
