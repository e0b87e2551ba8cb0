//! A greedy start, which may take several steps of the search.

use serde::{Deserialize, Serialize};

use super::effort::{Effort, STEP_WORK};
use crate::search::greedy::{Greedy, TIE_WORK, Variant};
use crate::search::local::OVERHEAD_RATIO;
use crate::{Item, Random, Result, Run};

/// What greedy may spend on the values of its shorter sequences, beyond the usual overhead.
const FRONT_WORK: u64 = 10_000_000;
/// Generalized greedy is given up if it would take over this share of the most default work.
const ANYWHERE_SHARE: f64 = 0.15;

#[derive(Serialize, Deserialize)]
pub struct Construction {
    pub variant: Variant,
    sequence: Vec<Item>,
    tie_work: u64,
}

impl Construction {
    pub fn new(variant: Variant, start: &[Item]) -> Self {
        Self { variant, sequence: start.to_vec(), tie_work: TIE_WORK }
    }

    /// Adds items for some times the `allowance`, since a greedy is dear to take up again. Says
    /// whether it is finished.
    pub fn go_on(
        &mut self,
        run: &mut Run,
        effort: Effort,
        allowance: u64,
        random: &mut Random,
    ) -> Result<bool> {
        let (problem, variant, started) = (run.problem, self.variant, run.work());
        let known = run.front.members().iter().find(|known| known.sequence == self.sequence);
        let mut greedy = Greedy::new(run, variant, &self.sequence, known.map(|known| known.value))?;
        greedy.tie_work = self.tie_work;
        let (mut first, mut reporting) = (None, 0);
        loop {
            let before = run.work();
            let has_grown = greedy.step(run, random)?;
            let length = greedy.sequence().len();
            let cost = problem.objective.cost(length);
            let is_cheap = reporting + cost <= FRONT_WORK + (run.work() - started) / OVERHEAD_RATIO;
            // What a sample builds is soon passed, and matters only to a run that stops at once.
            let is_wanted = match variant.sample {
                Some(_) => length.is_power_of_two(),
                None => greedy.is_on_the_front(),
            };
            if (!has_grown || is_wanted && is_cheap) && greedy.is_feasible() {
                let unreported = run.work();
                greedy.report(run)?;
                reporting += run.work() - unreported;
            }

            // The first step fills the queue of a lazy greedy, so it counts as set-up.
            let (first_length, set_up) = *first.get_or_insert((length, run.work()));
            let left = (problem.k - length) as f64;
            let is_too_long = if variant.anywhere {
                // Each step takes longer than the last, in proportion to the length.
                let mean_growth = (problem.k + length) as f64 / (2 * length.max(1)) as f64;
                left * mean_growth * (run.work() - before) as f64 > ANYWHERE_SHARE * effort.most()
            } else {
                let stepping = (run.work() - set_up).saturating_sub(reporting) as f64;
                variant.in_best_order
                    && left * stepping / (length - first_length).max(1) as f64 > effort.most()
            };
            if !has_grown || is_too_long {
                return Ok(true);
            }

            // The next step would set up again, and for a long start that takes at least one value.
            let usual = (OVERHEAD_RATIO * allowance).min(*STEP_WORK.end());
            if run.work() >= set_up + usual.max(OVERHEAD_RATIO.pow(2) * cost.max(set_up - started))
            {
                (self.sequence, self.tie_work) = (greedy.sequence().to_vec(), greedy.tie_work);
                return Ok(false);
            }
        }
    }
}
