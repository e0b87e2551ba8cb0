//! The Metropolis rule, at temperatures measured in the problem's own small losses.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::tuning::*;
use crate::Random;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Acceptance {
    /// The losses that were proposed since `scale` was last set.
    recent: Vec<f64>,
    /// A small loss. Zero until enough have been seen, and then nothing worse is accepted.
    scale: f64,
}

impl Acceptance {
    /// Whether to go from `value` to `price`, at `heat` times a small loss.
    pub fn accepts(&mut self, value: f64, price: f64, heat: f64, random: &mut Random) -> bool {
        let loss = value - price;
        if price >= value || loss <= ROUNDING * value.abs() {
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
        loss < -heat * self.scale * libm::log(random.random::<f64>().max(f64::MIN_POSITIVE))
    }
}
