//! The information that a schedule of linear measurements gives about a Gaussian vector.
//!
//! With the prior L L', the value is log det(I + sum of (A L)'(A L) / sigma^2) / 2.

mod bound;
mod fold;
mod matrix;

use super::shared::{Folded, bound_by_tangents, bound_in_room, worths_by_tangent};
use crate::{
    Error, Evaluator, Halt, Item, Meter, Node, Objective, Order, Shape, State, Terms, memory,
};

pub struct InformationGain {
    /// Each item's (A L)'(A L), in `size` entries: only the diagonal if all are diagonal.
    pub(crate) information: Vec<f64>,
    pub(crate) size: usize,
    pub(crate) dimension: usize,
    /// 1 / sigma^2 by position.
    pub(crate) precision: Vec<f64>,
    /// The largest diagonal entry of any item.
    largest: f64,
    /// Whether no position is more precise than the one before, so that gains only fall.
    is_fading: bool,
    repeats: bool,
}

impl InformationGain {
    /// `matrices` is laid out as (items, rows, dimension).
    pub fn new(
        matrices: &[f64],
        [items, rows, dimension]: [usize; 3],
        prior: &[f64],
        noise: &[f64],
        repeats: bool,
        meter: &mut dyn Meter,
    ) -> Result<Self, Halt> {
        let mut size = matrix::full_size(dimension);
        memory::ensure((items + 4).saturating_mul(12 * size), "the objective")?;
        let lower = matrix::cholesky(prior, dimension)
            .ok_or_else(|| Error::Invalid("prior must be positive definite".into()))?;
        let (mut information, mut whitened) = (vec![0.0; items * size], vec![0.0; dimension]);
        for (sum, measurement) in
            information.chunks_mut(size).zip(matrices.chunks(rows * dimension))
        {
            for row in measurement.chunks(dimension) {
                meter.spend(4 * size as u64)?;
                for i in 0..dimension {
                    whitened[i] = (i..dimension).map(|j| row[j] * lower[j * dimension + i]).sum();
                    sum[i] += whitened[i] * whitened[i];
                    (0..i).for_each(|j| {
                        sum[matrix::below(dimension, i, j)] += whitened[i] * whitened[j]
                    });
                }
            }
        }
        let diagonals = || information.chunks(size).flat_map(|item| &item[..dimension]).copied();
        let largest = diagonals().fold(0.0, f64::max);
        let precision: Vec<f64> = noise.iter().map(|sigma| 1.0 / (sigma * sigma)).collect();
        let most = largest.max(1.0) * precision.iter().sum::<f64>();
        if most > 1e305 || information.iter().any(|entry| !entry.is_finite()) {
            let problem = "matrices and prior are too large, or noise too small";
            return Err(Error::Invalid(problem.into()).into());
        }
        if information.chunks(size).all(|item| item[dimension..].iter().all(|&entry| entry == 0.0))
        {
            (information, size) = (diagonals().collect(), dimension);
        }
        let is_fading = precision.is_sorted_by(|earlier, later| earlier >= later);
        Ok(Self { information, size, dimension, precision, largest, is_fading, repeats })
    }

    #[inline(always)]
    fn of(&self, item: Item) -> &[f64] {
        &self.information[item as usize * self.size..][..self.size]
    }

    #[inline(always)]
    fn accumulate(&self, position: usize, item: Item, total: &mut [f64]) {
        let precision = self.precision[position];
        total.iter_mut().zip(self.of(item)).for_each(|(total, entry)| *total += precision * entry);
    }

    fn factor_cost(&self) -> u64 {
        (25 + self.size * if self.size > self.dimension { 4 + self.dimension } else { 2 }) as u64
    }
}

impl Objective for InformationGain {
    fn shape(&self) -> Shape {
        let (items, stages) = (self.information.len() / self.size, Some(self.precision.len()));
        Shape { items, width: self.size, repeats: self.repeats, stages, order: Order::Free }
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
            let terms = sequence
                .iter()
                .zip(&self.precision)
                .map(|(&i, p)| items[i as usize].map(|x| p * x));
            total.copy_from_slice(
                &terms.fold([0.0; 2], |sum, term| [sum[0] + term[0], sum[1] + term[1]]),
            );
        } else {
            (0..)
                .zip(sequence)
                .for_each(|(position, &item)| self.accumulate(position, item, total));
        }
        Ok(matrix::half_log_det(total, self.dimension))
    }

    fn cost(&self, length: usize) -> u64 {
        self.factor_cost() + (length * (2 + self.size / 2)) as u64
    }

    fn state(&self, terms: Terms) -> Result<Box<dyn State + '_>, Error> {
        Folded::boxed(self, terms)
    }

    fn helped_by(&self, _item: Item) -> Option<&[Item]> {
        self.is_fading.then_some(&[])
    }

    fn has_bounds(&self) -> bool {
        true
    }

    fn trivial_bound(&self, k: usize) -> f64 {
        let precision: f64 = self.precision.iter().take(k).sum();
        0.5 * self.dimension as f64 * libm::log1p(self.largest * precision)
    }

    fn worths(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<Option<Vec<f64>>, Halt> {
        worths_by_tangent(self, node, evaluator).map(Some)
    }

    fn bound(
        &self,
        node: &Node,
        children: &mut [f64],
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        let effort = if node.is_root { (12, 8) } else { (4, 4) };
        bound_by_tangents(self, node, effort, children, evaluator)
    }

    fn root_bound(
        &self,
        root: &Node,
        _best: &[Item],
        allowance: u64,
        evaluator: &mut dyn Evaluator,
    ) -> Result<f64, Halt> {
        bound_in_room(self, root, allowance, evaluator)
    }
}
