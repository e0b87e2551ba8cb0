use crate::base::random_for;
use crate::{Item, Random};

#[derive(Default)]
pub struct Settings {
    pub seed: u64,
    /// A feasible sequence.
    pub start: Vec<Item>,
    /// Further ones, from the caller.
    pub initial: Vec<Vec<Item>>,
    pub workers: usize,
    /// Scales the default work. At zero the search stops after its opening.
    pub effort: f64,
    /// As the caller stated it. The run's own is shorter by the time of the set-up.
    pub time_limit: Option<f64>,
    /// Go on until the incumbent is proved optimal.
    pub exact: bool,
    /// Some of the [`switches`](super::switches), for the ablation benchmark.
    pub switched_off: Vec<String>,
}

impl Settings {
    /// The random numbers of one worker in one step. They depend on nothing else, so a step that is
    /// taken again after a checkpoint has the same ones.
    pub(super) fn random(&self, step: u64, worker: usize) -> Random {
        random_for([self.seed, step, worker as u64])
    }
}
