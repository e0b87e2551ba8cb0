//! A linear model of what moving an item earlier or later does, learnt from the shifts and swaps so far.
//!
//! With a callback that is slow or has few calls, it picks the most promising of several random
//! moves for free. Each weight has a normal belief, updated by a diagonal Kalman filter.

use serde::{Deserialize, Serialize};

use crate::{Item, Move};

// The model's unit is the root of a usual change in value.

/// The variance that it cannot explain, for a move across the whole sequence.
const NOISE: f64 = 2.0;
/// The share of its certainty that a belief loses each time that it is used. The unit follows the
/// latest changes at this rate too.
const DRIFT: f64 = 0.05;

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

/// Of a weight that nothing is known about.
const PRIOR: Belief = Belief { mean: 0.0, variance: 1.0 };

#[derive(Serialize, Deserialize)]
pub struct Surrogate {
    beliefs: Vec<Belief>,
    /// The usual size of the root of a change in value, and the changes that it rests on.
    scale: f64,
    seen: u32,
}

impl Surrogate {
    pub fn new(items: usize) -> Self {
        Self { beliefs: vec![PRIOR; PER_ITEM * items + SHARED], scale: 0.0, seen: 0 }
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
            let passing = if to > from { -step } else { step };
            for passed in span.filter(|&position| position != from) {
                report(PER_ITEM * sequence[passed] as usize + SLOPE, passing);
            }
            report(weights - SHARED, distance.sqrt());
        } else {
            moved(span.start, true);
            moved(span.end - 1, false);
            report(weights - SHARED + 1, distance.sqrt());
        }
        NOISE * (distance + step)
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

    /// One standard deviation above the mean gain. Hope is right, since only gains are kept.
    pub fn upper_confidence(&self, change: Move, sequence: &[Item]) -> f64 {
        let (mean, variance) = self.predict(change, sequence);
        mean + variance.sqrt()
    }

    pub fn learn(&mut self, change: Move, sequence: &[Item], gain: f64) {
        if !is_modelled(change) || !gain.is_finite() {
            return;
        }
        // The root keeps a few huge losses from deciding everything.
        let root = gain.abs().sqrt().copysign(gain);
        self.seen = self.seen.saturating_add(1);
        self.scale += (root.abs() - self.scale) * DRIFT.max(1.0 / f64::from(self.seen));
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
            belief.variance += DRIFT * factor.abs() * (PRIOR.variance - belief.variance);
        });
    }

    /// What was learnt of moving an item either way held for its old place only.
    pub fn forget(&mut self, change: Move, sequence: &[Item]) {
        for &item in change.touched(sequence).into_iter().flatten().filter(|_| is_modelled(change))
        {
            self.beliefs[PER_ITEM * item as usize + EARLIER..][..2].fill(PRIOR);
        }
    }
}

fn is_modelled(change: Move) -> bool {
    matches!(change, Move::Shift { .. } | Move::Swap { .. })
}
