//! The surrogate model: a Bayesian linear regression of the latest values on their features.
//!
//! There are far more features than samples, so it is solved through the kernel, as a Gaussian process
//! (Rasmussen and Williams 2006, chapter 2). Variances are relative to a scale that is fitted too.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use rand::{RngExt, SeedableRng};
use serde::{Deserialize, Serialize};

use super::features::{ByKind, Encoding, Features, KINDS, MOST_PER_KIND, PAIR, Weights, weigh};
use super::inverse::{Inverse, dot};
use crate::{Item, Random};

/// The variance of a weight before anything is learnt. An item's own counts most. That of a pair is
/// divided by k, since each item is in so many.
const PRIOR_VARIANCES: ByKind<f64> = [1.0, 1.0, 0.3, 0.2, 0.2, 0.5];
/// In an order of all items, it is what comes before what that counts most.
const PRIOR_VARIANCES_IN_ORDERING: ByKind<f64> = [1.0, 8.0, 0.3, 0.2, 1.0, 0.5];
// These variances are for each of the k items.
/// What the features cannot explain: little, unless the function is noisy.
const PRIOR_NOISE: f64 = 0.05;
const PRIOR_NOISE_IF_NOISY: f64 = 1.0;
/// A failure is taken for a low value, but one that is this much less certain.
const FAILURE_NOISE: f64 = 0.2;
/// That of the intercept, which is as good as unknown.
const INTERCEPT_VARIANCE: f64 = 4.0;

/// The share of the values that lie below what a failure is taken for.
const FAILURE_QUANTILE: f64 = 0.1;
/// A value counts only by its logarithm once it is this many times as far below the best as the median
/// is, or a few disasters would decide the whole fit.
const OUTLIER_DISTANCE: f64 = 4.0;
/// A prior variance weighs as much as this many well-determined weights.
const PRIOR_STRENGTH: f64 = 2.0;
/// No variance moves further from its prior than this factor, which keeps the kernel well conditioned.
const VARIANCE_RANGE: f64 = 1e3;
/// The calls between two fits of the variances, which take cubic time: an eighth of those so far.
const REFIT_INTERVAL: RangeInclusive<usize> = 4..=64;
/// Draws spread a little less than the posterior does, which in so many dimensions explores too much.
const DRAW_WIDTH: f64 = 0.85;

/// Nearly normal numbers of variance one. Copying a stretch of them is far quicker than drawing it.
static NORMALS: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let mut random = Random::seed_from_u64(0);
    let mut normal = || (0..3).map(|_| random.random_range(-1.0..1.0)).sum::<f32>();
    (0..2 * MOST_PER_KIND).map(|_| normal()).collect()
});

/// A sequence and the mean of its calls.
#[derive(Serialize, Deserialize)]
pub struct Sample {
    pub sequence: Vec<Item>,
    /// -inf if it has none.
    pub value: f64,
    pub is_feasible: bool,
    calls: u32,
    features: Features,
    /// With each sample: the dot products of their counts of features.
    overlaps: Vec<ByKind<f32>>,
}

/// What the model believes a sample's true value to be.
#[derive(Clone, Copy)]
pub struct Estimate {
    pub mean: f64,
    pub deviation: f64,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Variances {
    weights: ByKind<f64>,
    noise: f64,
}

#[derive(Serialize, Deserialize)]
pub struct Model {
    pub encoding: Encoding,
    /// By the time of their latest calls, the oldest first.
    samples: Vec<Sample>,
    /// Of the samples' covariance, noise included.
    inverse: Inverse,
    variances: Variances,
    prior: Variances,
    calls: usize,
    next_refit: usize,
}

/// The regression on the samples as they are.
struct Fit {
    /// By sample: its value in `unit`s from `origin`, and its dual coefficient.
    targets: Vec<f64>,
    duals: Vec<f64>,
    origin: f64,
    unit: f64,
    /// The standard deviation, in units, that a variance of one stands for.
    scale: f64,
}

impl Model {
    pub fn new(encoding: Encoding, is_noisy: bool) -> Self {
        let k = encoding.k as f64;
        let mut weights =
            if encoding.is_ordering { PRIOR_VARIANCES_IN_ORDERING } else { PRIOR_VARIANCES };
        weights[PAIR] /= k;
        let noise = k * if is_noisy { PRIOR_NOISE_IF_NOISY } else { PRIOR_NOISE };
        let (prior, inverse) = (Variances { weights, noise }, Inverse::default());
        let next_refit = 2 * KINDS;
        Self { encoding, samples: vec![], inverse, variances: prior, prior, calls: 0, next_refit }
    }

    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }

    /// Takes in one call. Calls on the same sequence share a sample, in which failures count only if
    /// there is nothing else.
    pub fn insert(&mut self, sequence: &[Item], value: f64, is_feasible: bool) {
        let (mut normalised, mut features) = (sequence.to_vec(), Features::default());
        self.encoding.normalise(&mut normalised);
        self.encoding.encode(&normalised, &mut features);
        let (sequence, overlaps) = (sequence.to_vec(), Vec::new());
        let mut new = Sample { sequence, value, is_feasible, calls: 1, features, overlaps };
        if let Some(index) = self.samples.iter().position(|old| old.features == new.features) {
            new.merge(self.remove(index));
        }
        new.overlaps = self.overlaps(&new.features);
        self.samples.iter_mut().zip(&new.overlaps).for_each(|(old, &o)| old.overlaps.push(o));
        self.samples.push(new);
        self.extend_inverse(self.samples.len() - 1);

        self.calls += 1;
        if self.calls >= self.next_refit {
            let (least, most) = REFIT_INTERVAL.into_inner();
            self.next_refit = self.calls + (self.calls / 8).clamp(least, most);
            self.refit_variances();
        }
    }

    pub fn remove(&mut self, index: usize) -> Sample {
        self.inverse.remove(index);
        self.samples.iter_mut().for_each(|sample| _ = sample.overlaps.remove(index));
        self.samples.remove(index)
    }

    /// By sample.
    pub fn estimates(&self) -> Vec<Estimate> {
        let fit = self.fit();
        let estimate = |(index, sample)| {
            let noise = self.noise_of(sample);
            let variance = (noise - noise * noise * self.inverse.row(index)[index]).max(0.0);
            let mean = fit.origin + fit.unit * (fit.targets[index] - noise * fit.duals[index]);
            Estimate { mean, deviation: fit.unit * fit.scale * variance.sqrt() }
        };
        self.samples.iter().enumerate().map(estimate).collect()
    }

    /// A weight for each feature, from the posterior. It is a draw from the prior, plus a fit of what
    /// that draw leaves unexplained (Matheron's rule).
    pub fn draw_weights(&self, random: &mut Random) -> Weights {
        let (fit, per_kind) = (self.fit(), self.encoding.per_kind());
        let mut normals = |count| &NORMALS[random.random_range(0..MOST_PER_KIND)..][..count];
        let mut weights: Weights = self.variances.weights.map(|variance| {
            let deviation = (DRAW_WIDTH * variance.sqrt()) as f32;
            normals(per_kind).iter().map(|normal| deviation * normal).collect()
        });
        let residual = |((sample, target), &normal): ((&Sample, &f64), &f32)| {
            let drawn = weigh(&sample.features, &weights);
            let noise = DRAW_WIDTH * self.noise_of(sample).sqrt() * f64::from(normal);
            target / fit.scale - f64::from(drawn) - noise
        };
        let samples = self.samples.iter().zip(&fit.targets).zip(normals(self.samples.len()));
        let duals = self.inverse.times(&samples.map(residual).collect::<Vec<_>>());
        for (kind, weights) in weights.iter_mut().enumerate() {
            for (sample, dual) in self.samples.iter().zip(&duals) {
                let step = (self.variances.weights[kind] * dual) as f32;
                sample.features[kind].iter().for_each(|&at| weights[usize::from(at)] += step);
            }
        }
        weights
    }

    fn noise_of(&self, sample: &Sample) -> f64 {
        let of_failure = if sample.value.is_finite() { 0.0 } else { FAILURE_NOISE };
        self.variances.noise / f64::from(sample.calls) + of_failure * self.encoding.k as f64
    }

    /// With each sample, and last with itself.
    fn overlaps(&self, features: &Features) -> Vec<ByKind<f32>> {
        let mut overlaps = vec![[0.0; KINDS]; self.samples.len() + 1];
        let mut counts = vec![0u32; self.encoding.per_kind()];
        for (kind, own) in features.iter().enumerate() {
            own.iter().for_each(|&at| counts[usize::from(at)] += 1);
            let all = self.samples.iter().map(|sample| &sample.features[kind]).chain([own]);
            for (overlap, other) in overlaps.iter_mut().zip(all) {
                let products = other.iter().map(|&at| u64::from(counts[usize::from(at)]));
                overlap[kind] = products.sum::<u64>() as f32;
            }
            own.iter().for_each(|&at| counts[usize::from(at)] = 0);
        }
        overlaps
    }

    fn extend_inverse(&mut self, index: usize) {
        let intercept = INTERCEPT_VARIANCE * self.encoding.k as f64;
        let covariance = |overlap: &ByKind<f32>| {
            intercept + dot(&overlap.map(f64::from), &self.variances.weights)
        };
        let sample = &self.samples[index];
        let row: Vec<f64> = sample.overlaps[..=index].iter().map(covariance).collect();
        self.inverse.push(&row, self.noise_of(sample));
    }

    fn fit(&self) -> Fit {
        let values = || self.samples.iter().map(|sample| sample.value);
        let mut sorted: Vec<f64> = values().filter(|value| value.is_finite()).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let best = sorted.last().copied().unwrap_or(0.0);
        let worse = &sorted[..sorted.partition_point(|&value| value < best)];
        let gap_at = |share: f64| {
            let value = worse.get((share * worse.len() as f64) as usize);
            value.map_or(1.0, |value| (best - value).min(f64::MAX))
        };
        let unit = gap_at(0.5);
        let target = |value: f64| {
            let gap = if value.is_finite() { best - value } else { gap_at(FAILURE_QUANTILE) };
            let excess = (gap / unit / OUTLIER_DISTANCE).min(f64::MAX);
            -OUTLIER_DISTANCE * if excess > 1.0 { 1.0 + libm::log(excess) } else { excess }
        };
        let mut targets: Vec<f64> = values().map(target).collect();
        let mean = targets.iter().sum::<f64>() / targets.len() as f64;
        targets.iter_mut().for_each(|target| *target -= mean);
        let duals = self.inverse.times(&targets);
        let scale = (dot(&targets, &duals) / targets.len() as f64).sqrt();
        let scale = if scale.is_normal() { scale } else { 1.0 };
        Fit { targets, duals, origin: best + unit * mean, unit, scale }
    }

    /// One step towards the variances of the highest marginal likelihood (MacKay 1992). So the model
    /// finds out whether positions, neighbours or pairs matter to this function.
    fn refit_variances(&mut self) {
        let Fit { duals, scale, .. } = self.fit();
        // For each variance: the data's evidence for it, and what that would be if it were right.
        let (mut of_weights, mut of_noise) = ([(0.0, 0.0); KINDS], (0.0, 0.0));
        for (index, sample) in self.samples.iter().enumerate() {
            let (dual, inverse) = (duals[index] / (scale * scale), self.inverse.row(index));
            for ((overlap, other), entry) in sample.overlaps.iter().zip(&duals).zip(inverse) {
                for ((observed, expected), &overlap) in of_weights.iter_mut().zip(overlap) {
                    *observed += dual * other * f64::from(overlap);
                    *expected += entry * f64::from(overlap);
                }
            }
            of_noise.0 += dual * duals[index] / f64::from(sample.calls);
            of_noise.1 += inverse[index] / f64::from(sample.calls);
        }
        let update = |variance: &mut f64, prior: f64, (observed, expected): (f64, f64)| {
            let squares = *variance * *variance * observed.max(0.0) + PRIOR_STRENGTH * prior;
            let updated = squares / (*variance * expected.max(0.0) + PRIOR_STRENGTH);
            *variance = updated.clamp(prior / VARIANCE_RANGE, prior * VARIANCE_RANGE);
        };
        for (kind, evidence) in of_weights.into_iter().enumerate() {
            update(&mut self.variances.weights[kind], self.prior.weights[kind], evidence);
        }
        update(&mut self.variances.noise, self.prior.noise, of_noise);
        self.inverse = Inverse::default();
        (0..self.samples.len()).for_each(|index| self.extend_inverse(index));
    }
}

impl Sample {
    fn merge(&mut self, old: Self) {
        if old.is_feasible {
            (self.sequence, self.is_feasible) = (old.sequence, true);
        }
        if old.value.is_finite() && self.value.is_finite() {
            self.calls += old.calls;
            let share = 1.0 / f64::from(self.calls);
            self.value = old.value + (share * self.value - share * old.value);
        } else if old.value.is_finite() {
            (self.value, self.calls) = (old.value, old.calls);
        }
    }
}
