//! The same value in the space of the chosen rows: det(I + M'M) = det(I + MM'), where M holds the
//! whitened rows, each divided by its noise. Ten rows of 384 dimensions then take a 10 x 10 matrix.

mod factor;
mod long;
mod state;
mod triangle;

use factor::Factor;
use long::Posterior;
use state::Measurements;

use super::{Stages, too_large};
use crate::matrix::Vectors;
use crate::objective::prelude::*;
use crate::objectives::shared::present_by_gain;
use crate::simd::{self, Doubles};

/// A pivot below this share of its row's squared length is right to fewer than six digits.
const LEAST_PIVOT: f64 = 1e-20;
/// With this many rows for each dimension, a d x d triangle is quicker than the factor of the rows.
const LONG_ROWS: usize = 4;

pub struct RowSpaceGain {
    /// The whitened rows, item after item, as directions and lengths.
    directions: Arc<Vectors>,
    lengths: Vec<f64>,
    rows: usize,
    stages: Stages,
    /// Whether all stages have the same noise.
    is_even: bool,
    /// The largest squared length.
    largest: f64,
    repeats: bool,
}

impl RowSpaceGain {
    /// Each item has this many `rows` in `directions`. They are scaled to `lengths` if those are
    /// given, and a zero row then stands for a direction of its own, in an item that does not repeat.
    pub fn new(
        directions: Arc<Vectors>,
        lengths: Option<&[f64]>,
        rows: usize,
        noise: &[f64],
        repeats: bool,
    ) -> Result<Self, Error> {
        let lengths = lengths.unwrap_or(directions.lengths()).to_vec();
        let (largest, stages) =
            (lengths.iter().copied().fold(0.0, f64::max).powi(2), Stages::new(noise));
        if stages.would_overflow(largest * rows as f64) {
            return Err(too_large());
        }
        let is_even = stages.precision.iter().all(|&precision| precision == stages.precision[0]);
        Ok(Self { directions, lengths, rows, stages, is_even, largest, repeats })
    }

    fn dimension(&self) -> usize {
        self.directions.stored().width
    }

    fn is_long(&self, length: usize) -> bool {
        length * self.rows > LONG_ROWS * self.dimension()
    }

    /// Whether a row stands for a direction of its own.
    fn is_apart(&self, row: Item) -> bool {
        self.directions.lengths()[row as usize] == 0.0 && self.lengths[row as usize] > 0.0
    }

    /// The rows of an item, each with its length over the noise of this position.
    fn measured(&self, position: usize, item: Item) -> impl Iterator<Item = (Item, f64)> {
        let (first, root) = (item * self.rows as Item, self.stages.precision[position].sqrt());
        (first..first + self.rows as Item).map(move |row| (row, self.lengths[row as usize] * root))
    }
}

#[inline(always)]
fn dot(left: &[Doubles], right: &[Doubles]) -> f64 {
    simd::products(left, right).sum_after_loop()
}

/// Half of log det(I + MM'), for rows of M that are padded by one zero for each row.
///
/// This is modified Gram-Schmidt on the rows of [M I]. It never forms MM', in which a row that
/// nearly repeats another would lose twice as many digits. `None` if even so too many are lost.
#[inline(always)]
fn half_log_det(cells: &mut [Doubles], stride: usize, columns: usize) -> Option<f64> {
    let (mut excesses, mut total) = (Vec::new(), 0.0);
    for index in 0..cells.len() / stride {
        let (done, rest) = cells.split_at_mut(index * stride);
        let row = &mut rest[..stride];
        let square = dot(row, row);
        for (other, excess) in done.chunks(stride).zip(&excesses) {
            let share = Doubles::splat(dot(row, other) / (1.0 + excess));
            row.iter_mut().zip(other).for_each(|(cell, &other)| *cell = *cell - share * other);
        }
        // The row's own one comes last, so that a tiny excess is not rounded away.
        excesses.push(dot(row, row));
        if 1.0 + excesses[index] < LEAST_PIVOT * square {
            return None;
        }
        total += libm::log1p(excesses[index]);
        row[(columns + index) / Doubles::LANES].0[(columns + index) % Doubles::LANES] = 1.0;
    }
    Some(0.5 * total)
}

impl Objective for RowSpaceGain {
    fn shape(&self) -> Shape {
        let (width, stages) = (self.lengths.len(), Some(self.stages.precision.len()));
        let order = if self.is_even { Order::Irrelevant } else { Order::Free };
        Shape { items: width / self.rows, width, repeats: self.repeats, stages, order }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        let mut items = sequence.to_vec();
        if self.is_even {
            items.sort_unstable();
        }
        let (rows, dimension) = (items.len() * self.rows, self.dimension());
        // With more rows than dimensions, M' is the smaller one.
        let (height, columns) = (rows.min(dimension), rows.max(dimension));
        let stride = (columns + height).div_ceil(Doubles::LANES);
        if height * stride > 1 << 14 {
            memory::ensure(height * stride * size_of::<Doubles>(), "an evaluation")?;
        }
        let mut cells = vec![Doubles::default(); height * stride];
        let (numbers, width) = (Doubles::flattened(&mut cells), stride * Doubles::LANES);
        let measured = items.iter().enumerate().flat_map(|(at, &item)| self.measured(at, item));
        let mut apart = 0.0;
        for (index, (row, length)) in measured.enumerate() {
            if self.is_apart(row) {
                apart += 0.5 * libm::log1p(length * length);
            } else if rows <= dimension {
                self.directions.write_scaled(row, length, &mut numbers[index * width..]);
            } else {
                let mut column = vec![0.0; dimension];
                self.directions.write_scaled(row, length, &mut column);
                let cells = numbers[index..].iter_mut().step_by(width);
                cells.zip(column).for_each(|(cell, new)| *cell = new);
            }
        }
        let together = simd::vectorised!(half_log_det(&mut cells, stride, columns));
        together.map(|together| apart + together).ok_or_else(|| {
            Error::Invalid(format!(
                "noise is too small for the prior: where measurements repeat a direction, the \
                 value keeps its digits only up to prior / noise^2 = {:e}",
                LEAST_PIVOT.recip()
            ))
        })
    }

    fn cost(&self, length: usize) -> u64 {
        let (rows, dimension) = ((length * self.rows) as u64, self.dimension() as u64);
        100 + rows * (30 + dimension) + rows.min(dimension).pow(2) * (80 + rows + dimension) / 8
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities {
            presentation: self.is_even.then_some(self),
            diminishing_returns: self.stages.is_decaying.then_some(self),
            ..Abilities::usual(self)
        }
    }
}

impl Incremental for RowSpaceGain {
    fn state(&self, options: StateOptions) -> Result<Option<Box<dyn State + '_>>, Error> {
        if self.is_long(options.longest) {
            memory::ensure(24 * self.dimension().pow(2), "the search")?;
            return Ok(Some(Box::new(Posterior::new(self))));
        }
        let rows = options.longest * self.rows;
        memory::ensure(rows.saturating_mul(8 * (rows + self.lengths.len())), "the search")?;
        Ok(Some(Box::new(Measurements::new(self))))
    }
}

impl Presentation for RowSpaceGain {
    fn present(&self, sequence: &mut [Item], fixed: usize) {
        present_by_gain(self, sequence, fixed);
    }
}

impl DiminishingReturns for RowSpaceGain {}

impl Bounds for RowSpaceGain {
    fn trivial_bound(&self, k: usize) -> f64 {
        let most = self.stages.precision.iter().take(k).copied().fold(0.0, f64::max);
        0.5 * (k * self.rows) as f64 * libm::log1p(self.largest * most)
    }

    /// A measurement tells most when nothing more is known than now.
    fn gain_limits(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<GainLimits<'_>> {
        let (mut factor, next) = (Factor::new(self), node.sequence.len());
        factor.go_to(node.sequence.iter().copied().enumerate(), evaluator)?;
        let later =
            self.stages.precision[next + 1..next + node.open].iter().copied().fold(0.0, f64::max);
        let (now, items) = (self.stages.precision[next], node.candidates);
        let first = factor.gain_limits(items, now, evaluator)?;
        if later == now {
            return Ok(GainLimits::falling(first));
        }
        Ok(GainLimits {
            first,
            later: factor.gain_limits(items, later, evaluator)?,
            discount: Discount::FLAT,
        })
    }
}

impl Relaxation for RowSpaceGain {
    fn root_bound(&self, root: Root, evaluator: &mut dyn Evaluator) -> Result<f64> {
        long::bound(self, root, evaluator)
    }
}
