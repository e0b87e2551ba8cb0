//! The Metropolis rule, at temperatures measured in the problem's own small losses.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::{Random, tolerance};

/// Temperatures are multiples of a small loss: this quantile of that many recent ones.
const LOSS_QUANTILE: f64 = 0.2;
const RECENT_LOSSES: usize = 96;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Metropolis {
    /// The losses that were proposed since `scale` was last set.
    recent: Vec<f64>,
    /// A small loss. Zero until enough have been seen, and then nothing worse is accepted.
    scale: f64,
}

impl Metropolis {
    /// Whether to go from `value` to `after`, at a `temperature` in units of a small loss.
    pub fn accepts(
        &mut self,
        value: f64,
        after: f64,
        temperature: f64,
        random: &mut Random,
    ) -> bool {
        let loss = value - after;
        if after >= value || loss <= tolerance::ROUNDING * value.abs() {
            return true;
        } else if !loss.is_finite() {
            return false;
        }
        self.recent.push(loss);
        if self.recent.len() == RECENT_LOSSES {
            let quantile = (LOSS_QUANTILE * RECENT_LOSSES as f64) as usize;
            let small = *self.recent.select_nth_unstable_by(quantile, f64::total_cmp).1;
            self.scale = if self.scale > 0.0 { (self.scale + small) / 2.0 } else { small };
            self.recent.clear();
        }
        loss < -temperature * self.scale * libm::log(random.random::<f64>().max(f64::MIN_POSITIVE))
    }
}
