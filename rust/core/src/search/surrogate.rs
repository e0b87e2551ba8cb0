//! A linear model of what moving an item earlier or later does, learnt from the prices so far.
//!
//! With a callback that is slow or has few calls, it picks the most promising of several random
//! moves for free. Each weight has a normal belief, updated by a diagonal Kalman filter.

use serde::{Deserialize, Serialize};

use super::tuning::*;
use crate::{Item, Move};

/// By item: how much it gains by lying later, and what a move of it each way gains besides.
const SLOPE: usize = 0;
const EARLIER: usize = 1;
const PER_ITEM: usize = 3;
/// After the items': what any shift, and any swap, gains for its length.
const SHARED: usize = 2;

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Belief {
    mean: f64,
    variance: f64,
}

const PRIOR: Belief = Belief { mean: 0.0, variance: SURROGATE_VARIANCE };

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Surrogate {
    beliefs: Vec<Belief>,
    /// The usual size of the root of a change in value, and the changes that it rests on.
    scale: f64,
    seen: u32,
}

impl Surrogate {
    pub fn prepare(&mut self, items: usize) {
        self.beliefs.resize(PER_ITEM * items + SHARED, PRIOR);
    }

    /// Reports each weight that a shift or a swap involves, with its factor. Returns the variance
    /// of what the model leaves out, which grows with the distance.
    fn each_feature(
        weights: usize,
        change: Move,
        sequence: &[Item],
        mut report: impl FnMut(usize, f64),
    ) -> f64 {
        let (span, step) = (change.span(), 1.0 / sequence.len() as f64);
        let distance = (span.len() - 1) as f64 * step;
        let mut moved = |position: usize, is_later: bool| {
            let first = PER_ITEM * sequence[position] as usize;
            report(first + SLOPE, if is_later { distance } else { -distance });
            report(first + EARLIER + usize::from(is_later), distance.sqrt());
        };
        if let Move::Shift { from, to } = change {
            moved(from, to > from);
            for passed in span.filter(|&position| position != from) {
                report(
                    PER_ITEM * sequence[passed] as usize + SLOPE,
                    if to > from { -step } else { step },
                );
            }
            report(weights - SHARED, distance.sqrt());
        } else {
            moved(span.start, true);
            moved(span.end - 1, false);
            report(weights - SHARED + 1, distance.sqrt());
        }
        SURROGATE_NOISE * (distance + step)
    }

    /// The mean and variance of a move's gain, on the model's scale.
    fn predict(&self, change: Move, sequence: &[Item]) -> (f64, f64) {
        let (mut mean, mut variance) = (0.0, 0.0);
        let noise = Self::each_feature(self.beliefs.len(), change, sequence, |index, factor| {
            mean += factor * self.beliefs[index].mean;
            variance += factor * factor * self.beliefs[index].variance;
        });
        (mean, variance + noise)
    }

    /// A gain that the move may well reach.
    pub fn hope(&self, change: Move, sequence: &[Item]) -> f64 {
        let (mean, variance) = self.predict(change, sequence);
        mean + SURROGATE_OPTIMISM * variance.sqrt()
    }

    pub fn learn(&mut self, change: Move, sequence: &[Item], gain: f64) {
        // The root keeps a few huge losses from deciding everything.
        let root = gain.abs().sqrt().copysign(gain);
        self.seen = (self.seen + 1).min(RECENT_LOSSES as u32);
        self.scale += (root.abs() - self.scale) / f64::from(self.seen);
        if !self.scale.is_normal() {
            return;
        }
        let (mean, variance) = self.predict(change, sequence);
        let surprise = (root / self.scale - mean) / variance;
        Self::each_feature(self.beliefs.len(), change, sequence, |index, factor| {
            let belief = &mut self.beliefs[index];
            let weight = belief.variance * factor;
            belief.mean += weight * surprise;
            belief.variance -= weight * weight / variance;
            // The sequence keeps changing, so no belief may harden.
            belief.variance += SURROGATE_DRIFT * factor.abs() * (PRIOR.variance - belief.variance);
        });
    }

    /// What was learnt of moving an item either way held for its old place only.
    pub fn forget(&mut self, item: Item) {
        self.beliefs[PER_ITEM * item as usize + EARLIER..][..2].fill(PRIOR);
    }
}
