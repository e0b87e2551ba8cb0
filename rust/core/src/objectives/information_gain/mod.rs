//! The information that a schedule of linear measurements gives about a Gaussian vector.
//!
//! With the prior L L', the value is log det(I + sum of (A L)'(A L) / sigma^2) / 2.

mod bound;
mod fold;
mod matrix;
mod row_space;

pub use row_space::RowSpaceGain;

use super::shared::{Folded, bound_by_tangents, bound_in_knapsack, gain_bounds_by_tangent};
use crate::matrix::{Dense, Vectors};
use crate::objective::prelude::*;

/// Up to this many dimensions, d x d matrices are cheap, and have the tighter bounds and a screen.
const FEW_DIMENSIONS: usize = 24;
/// A schedule of more stages takes so many evaluations that d^3 work for each is too much, unless the
/// matrices are tiny.
const MANY_STAGES: usize = 256;
const TINY_DIMENSIONS: usize = 8;
/// A sum of d x d matrices with entries up to this size has its small pivots right to nine digits.
/// Larger ones are left to the space of the rows, which never forms the products.
const MOST_INFORMATION: f64 = 1e6;
/// A prior of this condition has its factor right to six digits.
const MOST_CONDITION: f64 = 1e10;

pub fn build(arguments: &Arguments, meter: &mut Meter) -> Result<Arc<dyn Objective>> {
    let ((matrices, shape), (prior, _)) =
        (arguments.array("matrices")?, arguments.array::<2>("prior")?);
    let (noise, repeats) = (arguments.floats("noise")?, arguments.flag("repeats")?);
    information_gain(matrices, shape, prior, noise, repeats, meter)
}

/// The gain of measuring each direction once, with the identity as the prior.
pub fn build_from_directions(arguments: &Arguments, _: &mut Meter) -> Result<Arc<dyn Objective>> {
    let (directions, lengths) = (arguments.vectors("directions")?, arguments.floats("lengths")?);
    let noise = arguments.floats("noise")?;
    Ok(Arc::new(RowSpaceGain::new(directions, Some(lengths), 1, noise, false)?))
}

/// The objective, in whichever space suits its sizes. `matrices` is laid out as (items, rows,
/// dimension).
pub fn information_gain(
    matrices: &[f64],
    shape @ [_, rows, dimension]: [usize; 3],
    prior: &[f64],
    noise: &[f64],
    repeats: bool,
    meter: &mut Meter,
) -> Result<Arc<dyn Objective>> {
    let whitened = whitened(matrices, prior, dimension, noise, meter)?;
    let is_large =
        dimension > FEW_DIMENSIONS || dimension > TINY_DIMENSIONS && noise.len() > MANY_STAGES;
    let has_few_rows = rows * noise.len() <= 2 * dimension || 4 * rows < dimension;
    if !is_large || !has_few_rows {
        let gain = InformationGain::new(&whitened, shape, noise, repeats, meter)?;
        if gain.keeps_its_digits() {
            return Ok(Arc::new(gain));
        }
    }
    let directions = Arc::new(Vectors::new(Dense::owning(whitened, dimension))?);
    Ok(Arc::new(RowSpaceGain::new(directions, None, rows, noise, repeats)?))
}

fn too_large() -> Error {
    Error::Invalid("matrices and prior are too large, or noise too small".into())
}

/// The factor is exact for a prior that is off by rounding. That matters only if the prior is nearly
/// singular, and the measurements are precise enough to tell.
fn check_prior(
    matrices: &[f64],
    prior: &[f64],
    lower: &[f64],
    dimension: usize,
    noise: &[f64],
) -> Result<(), Error> {
    let variances: Vec<f64> = prior.iter().step_by(dimension + 1).copied().collect();
    let pivots = lower.iter().step_by(dimension + 1).zip(&variances);
    let condition = pivots.map(|(pivot, variance)| variance / pivot / pivot).fold(1.0, f64::max);
    let seen = |row: &[f64]| row.iter().zip(&variances).map(|(a, v)| a * a * v).sum::<f64>();
    let precision: f64 = Stages::new(noise).precision.iter().sum();
    if condition <= MOST_CONDITION
        || matrices.chunks(dimension).all(|row| seen(row) * precision <= MOST_CONDITION)
    {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "prior is too close to singular for so little noise: one variable's variance is \
         {condition:.1e} times what the others leave unexplained, and the limit is {MOST_CONDITION:e}"
    )))
}

/// Each row of `matrices`, times L.
fn whitened(
    matrices: &[f64],
    prior: &[f64],
    dimension: usize,
    noise: &[f64],
    meter: &mut Meter,
) -> Result<Vec<f64>> {
    memory::ensure(8 * (matrices.len() + prior.len()), "the objective")?;
    let lower = matrix::cholesky(prior, dimension)
        .ok_or_else(|| Error::Invalid("prior must be positive definite".into()))?;
    check_prior(matrices, prior, &lower, dimension, noise)?;
    // Only from its first entry that is not zero, so that a diagonal prior takes no d x d work.
    let starts: Vec<usize> = lower.chunks(dimension).map(matrix::leading_zeros).collect();
    let cost: usize = starts.iter().enumerate().map(|(row, start)| 4 + row - start).sum();
    let mut whitened = vec![0.0; matrices.len()];
    for (sums, row) in whitened.chunks_mut(dimension).zip(matrices.chunks(dimension)) {
        meter.spend(cost as u64)?;
        for (j, (lower, &start)) in lower.chunks(dimension).zip(&starts).enumerate() {
            let sums = sums[start..=j].iter_mut();
            sums.zip(&lower[start..]).for_each(|(sum, entry)| *sum += row[j] * entry);
        }
    }
    let is_finite = whitened.iter().all(|entry| entry.is_finite());
    if is_finite { Ok(whitened) } else { Err(too_large().into()) }
}

pub(crate) struct Stages {
    /// 1 / sigma^2 by position.
    pub precision: Vec<f64>,
    /// Whether no position is more precise than the one before, so that gains only fall.
    is_decaying: bool,
}

impl Stages {
    fn new(noise: &[f64]) -> Self {
        let precision: Vec<f64> = noise.iter().map(|sigma| 1.0 / (sigma * sigma)).collect();
        Self { is_decaying: precision.is_sorted_by(|earlier, later| earlier >= later), precision }
    }

    /// Whether this much information at every stage could add up to more than a float holds.
    fn would_overflow(&self, information: f64) -> bool {
        information.max(1.0) * self.precision.iter().sum::<f64>() > 1e305
    }
}

/// The objective as a sum of d x d matrices.
pub struct InformationGain {
    /// Each item's (A L)'(A L), in `size` entries: only the diagonal if all are diagonal.
    pub(crate) information: Vec<f64>,
    pub(crate) size: usize,
    pub(crate) dimension: usize,
    pub(crate) stages: Stages,
    /// The largest diagonal entry of any item.
    largest: f64,
    repeats: bool,
}

impl InformationGain {
    fn new(
        whitened: &[f64],
        [items, rows, dimension]: [usize; 3],
        noise: &[f64],
        repeats: bool,
        meter: &mut Meter,
    ) -> Result<Self> {
        let mut size = matrix::full_size(dimension);
        memory::ensure((items + 4).saturating_mul(12 * size), "the objective")?;
        let mut information = vec![0.0; items * size];
        for (sum, measurement) in
            information.chunks_mut(size).zip(whitened.chunks(rows * dimension))
        {
            for row in measurement.chunks(dimension) {
                meter.spend(2 * size as u64)?;
                for i in 0..dimension {
                    sum[i] += row[i] * row[i];
                    (0..i).for_each(|j| sum[matrix::below(dimension, i, j)] += row[i] * row[j]);
                }
            }
        }
        let diagonals = || information.chunks(size).flat_map(|item| &item[..dimension]).copied();
        let largest = diagonals().fold(0.0, f64::max);
        let stages = Stages::new(noise);
        if stages.would_overflow(largest) || information.iter().any(|entry| !entry.is_finite()) {
            return Err(too_large().into());
        }
        if information.chunks(size).all(|item| item[dimension..].iter().all(|&entry| entry == 0.0))
        {
            (information, size) = (diagonals().collect(), dimension);
        }
        Ok(Self { information, size, dimension, stages, largest, repeats })
    }

    /// A diagonal matrix needs no subtraction, and so does at any scale.
    fn keeps_its_digits(&self) -> bool {
        let most = self.largest * self.stages.precision.iter().sum::<f64>();
        self.size == self.dimension || most <= MOST_INFORMATION
    }

    #[inline(always)]
    fn of(&self, item: Item) -> &[f64] {
        &self.information[item as usize * self.size..][..self.size]
    }

    #[inline(always)]
    fn accumulate(&self, position: usize, item: Item, total: &mut [f64]) {
        let precision = self.stages.precision[position];
        total.iter_mut().zip(self.of(item)).for_each(|(total, entry)| *total += precision * entry);
    }

    fn factor_cost(&self) -> u64 {
        (25 + self.size * if self.size > self.dimension { 4 + self.dimension } else { 2 }) as u64
    }
}

impl Objective for InformationGain {
    fn shape(&self) -> Shape {
        let (width, stages) = (self.size, Some(self.stages.precision.len()));
        Shape { width, repeats: self.repeats, stages, ..Shape::of(self.information.len() / width) }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        let (mut small, mut large) = ([0.0; 16], Vec::new());
        let total = small.get_mut(..self.size).unwrap_or_else(|| {
            large.resize(self.size, 0.0);
            &mut large
        });
        if self.size == 2 {
            // The paper's case: the same sums, kept in registers.
            let items = self.information.as_chunks::<2>().0;
            let stages = sequence.iter().zip(&self.stages.precision);
            let terms = stages.map(|(&i, p)| items[i as usize].map(|x| p * x));
            total.copy_from_slice(&terms.fold([0.0; 2], |[a, b], [x, y]| [a + x, b + y]));
        } else {
            sequence.iter().zip(0..).for_each(|(&item, at)| self.accumulate(at, item, total));
        }
        Ok(matrix::half_log_det(total, self.dimension))
    }

    fn cost(&self, length: usize) -> u64 {
        self.factor_cost() + (length * (2 + self.size / 2)) as u64
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities {
            diminishing_returns: self.stages.is_decaying.then_some(self),
            ..Abilities::usual(self)
        }
    }
}

impl Incremental for InformationGain {
    fn state(&self, options: StateOptions) -> Result<Option<Box<dyn State + '_>>, Error> {
        Folded::boxed(self, options)
    }
}

impl DiminishingReturns for InformationGain {}

impl Bounds for InformationGain {
    fn trivial_bound(&self, k: usize) -> f64 {
        let precision: f64 = self.stages.precision.iter().take(k).sum();
        0.5 * self.dimension as f64 * libm::log1p(self.largest * precision)
    }

    fn gain_limits(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<GainLimits<'_>> {
        gain_bounds_by_tangent(self, node, evaluator).map(GainLimits::falling)
    }

    fn child_bounds(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<Vec<f64>> {
        let effort = if node.is_root { (12, 8) } else { (4, 4) };
        bound_by_tangents(self, node, effort, evaluator)
    }
}

impl Relaxation for InformationGain {
    fn root_bound(&self, root: Root, evaluator: &mut dyn Evaluator) -> Result<f64> {
        bound_in_knapsack(self, root, evaluator)
    }
}
