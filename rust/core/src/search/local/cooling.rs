//! The temperature of an annealing that makes millions of quick moves.
//!
//! It runs in cycles that lengthen with the run. Within one, the temperature is steered so that the
//! share of worse moves that are accepted falls geometrically (after Lam and Delosme 1988). So it needs
//! to know nothing of the objective's scale.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

/// A batch that accepts no worse move warms by about this share. One that accepts too many cools by up to
/// this many times as much.
const STEERING: f64 = 0.04;
const MOST_EXCESS: f64 = 4.0;
/// Steering takes some hundred batches to settle, so a cycle has at least this much work.
const SHORTEST_CYCLE: u64 = 8_000_000;

/// Evenly spread quantiles of the exponential distribution, which spare each move a logarithm.
static THRESHOLDS: LazyLock<[f32; 4096]> =
    LazyLock::new(|| std::array::from_fn(|at| -libm::logf((at as f32 + 0.5) / 4096.0)));

#[derive(Default, Serialize, Deserialize)]
pub struct Cooling {
    temperature: f64,
    /// The work of all cycles, and that at which this one began and will end.
    work: u64,
    cycle: (u64, u64),
    /// The worse moves of this batch, and those of them that were accepted.
    proposed: u32,
    accepted: u32,
}

impl Cooling {
    /// Begins a cycle that takes this `share` of the work so far, unless one is under way.
    pub fn begins_cycle(&mut self, share: f64) -> bool {
        let is_over = self.is_cycle_over();
        if is_over {
            let length = SHORTEST_CYCLE.max((share * self.work as f64) as u64);
            (self.cycle, self.temperature) = ((self.work, self.work + length), 0.0);
        }
        is_over
    }

    pub fn is_cycle_over(&self) -> bool {
        self.work >= self.cycle.1
    }

    /// The share of the cycle that is over.
    pub fn progress(&self) -> f64 {
        (self.work - self.cycle.0) as f64 / (self.cycle.1 - self.cycle.0) as f64
    }

    /// The Metropolis rule. It uses the lowest twelve of the random `bits`.
    #[inline(always)]
    pub fn accepts(&mut self, loss: f64, bits: u64) -> bool {
        let is_accepted = loss <= self.temperature * f64::from(THRESHOLDS[bits as usize % 4096]);
        self.proposed += u32::from(loss > 0.0);
        self.accepted += u32::from(loss > 0.0 && is_accepted);
        is_accepted
    }

    /// Counts work of the cycle, for an annealing that sets its temperature by itself.
    pub fn advance(&mut self, work: u64) {
        self.work += work;
    }

    /// Ends a batch of a thousand moves or more. A cycle starts at the `scale` of a usual loss, and aims
    /// at the highest of the `rates` of acceptance first.
    pub fn steer(&mut self, work: u64, scale: f64, rates: RangeInclusive<f64>) {
        self.advance(work);
        let rate = rates.end() * libm::pow(rates.start() / rates.end(), self.progress());
        if self.temperature == 0.0 {
            self.temperature = scale;
        } else if self.proposed > 0 {
            let excess = f64::from(self.accepted) / (rate * f64::from(self.proposed)) - 1.0;
            self.temperature *= libm::exp(-STEERING * excess.min(MOST_EXCESS));
        }
        (self.proposed, self.accepted) = (0, 0);
    }
}
