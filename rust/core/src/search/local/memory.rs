use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::candidates::CandidateList;
use super::population::Population;
use crate::Item;
use crate::search::routes::Network;

/// What all strategies learn together, and keep from one episode to the next.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct SharedMemory {
    pub population: Population,
    pub candidates: CandidateList,
    /// The items that the solution of the root's linear relaxation uses, with their shares in it, the
    /// highest first. Empty unless the relaxation is tight: only then do the best answers keep to them.
    pub lp_support: Vec<(Item, f64)>,
    /// The tables of a route, once a strategy has asked for them.
    #[serde(skip)]
    pub network: Option<Arc<Network>>,
    /// The names of the strategies and mechanisms that the ablation benchmark has switched off.
    #[serde(skip)]
    pub switched_off: Vec<String>,
}

impl SharedMemory {
    /// Whether a strategy or mechanism is on, as all are outside that benchmark.
    pub fn uses(&self, name: &str) -> bool {
        !self.switched_off.iter().any(|off| off == name)
    }
}
