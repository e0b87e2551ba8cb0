//! The same value in the space of the chosen rows: det(I + M'M) = det(I + MM'), where M holds the
//! whitened rows, each divided by its noise. Ten rows of 384 dimensions then take a 10 x 10 matrix.

mod factor;
mod long;
mod state;
mod triangle;

use std::sync::Arc;

use factor::Factor;
use long::Posterior;
use state::Measurements;

use super::{Stages, too_large};
use crate::objectives::shared::{Discount, GainLimits, Vectors, present_by_gain};
use crate::simd::{self, Doubles};
use crate::{
    Error, Evaluator, Halt, Item, Meter, Node, Objective, Order, Shape, State, Terms, memory,
};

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
    #[inline]
    fn is_apart(&self, row: Item) -> bool {
        self.directions.lengths()[row as usize] == 0.0 && self.lengths[row as usize] > 0.0
    }

    /// The rows of an item, each with its length over the noise of this position.
    #[inline]
    fn measured(&self, position: usize, item: Item) -> impl Iterator<Item = (Item, f64)> {
        let (first, root) = (item * self.rows as Item, self.stages.precision[position].sqrt());
        (first..first + self.rows as Item).map(move |row| (row, self.lengths[row as usize] * root))
    }

    /// A measurement tells most when nothing more is known than now.
    fn gain_limits(&self, node: &Node, meter: &mut dyn Meter) -> Result<GainLimits, Halt> {
        let (mut factor, next) = (Factor::new(self), node.sequence.len());
        factor.go_to(node.sequence.iter().copied().enumerate(), meter)?;
        let later =
            self.stages.precision[next + 1..next + node.open].iter().copied().fold(0.0, f64::max);
        let (now, items) = (self.stages.precision[next], node.candidates);
        let first = factor.gain_limits(items, now, meter)?;
        if later == now {
            return Ok(GainLimits::falling(first));
        }
        Ok(GainLimits { first, later: factor.gain_limits(items, later, meter)? })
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
        Shape {
            items: self.lengths.len() / self.rows,
            width: self.lengths.len(),
            repeats: self.repeats,
            stages: Some(self.stages.precision.len()),
            order: if self.is_even { Order::Known } else { Order::Free },
        }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        let mut items = sequence.to_vec();
        self.rank(&mut items);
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
                numbers[index..]
                    .iter_mut()
                    .step_by(width)
                    .zip(column)
                    .for_each(|(x, new)| *x = new);
            }
        }
        let together = simd::dispatch(
            #[inline(always)]
            || half_log_det(&mut cells, stride, columns),
        );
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

    fn ignores_order(&self) -> bool {
        self.is_even
    }

    fn present(&self, sequence: &mut [Item], fixed: usize) {
        if self.is_even {
            present_by_gain(self, sequence, fixed);
        }
    }

    fn state(&self, terms: Terms) -> Result<Box<dyn State + '_>, Error> {
        if self.is_long(terms.longest) {
            memory::ensure(24 * self.dimension().pow(2), "the search")?;
            return Ok(Box::new(Posterior::new(self)));
        }
        let rows = terms.longest * self.rows;
        memory::ensure(rows.saturating_mul(8 * (rows + self.lengths.len())), "the search")?;
        Ok(Box::new(Measurements::new(self)))
    }

    fn helped_by(&self, _item: Item) -> Option<&[Item]> {
        self.stages.is_fading.then_some(&[])
    }

    fn has_bounds(&self) -> bool {
        true
    }

    fn trivial_bound(&self, k: usize) -> f64 {
        let most = self.stages.precision.iter().take(k).copied().fold(0.0, f64::max);
        0.5 * (k * self.rows) as f64 * libm::log1p(self.largest * most)
    }

    fn worths(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<Option<Vec<f64>>, Halt> {
        Ok(Some(self.gain_limits(node, evaluator)?.worths(node, &Discount::default())))
    }

    fn bound(
        &self,
        node: &Node,
        children: &mut [f64],
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        let limits = self.gain_limits(node, evaluator)?;
        limits.lower(node, self.shape(), &Discount::default(), children, evaluator)
    }

    fn root_bound(
        &self,
        root: &Node,
        best: &[Item],
        _allowance: u64,
        evaluator: &mut dyn Evaluator,
    ) -> Result<f64, Halt> {
        match self.is_long(root.sequence.len() + root.open) {
            true => long::bound(self, root, best, evaluator),
            false => Ok(f64::INFINITY),
        }
    }
}
