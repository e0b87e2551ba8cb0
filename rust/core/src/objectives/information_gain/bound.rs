//! log det is concave, and the information matrix adds up over positions.

use super::{InformationGain, matrix};
use crate::objectives::shared::Relaxation;
use crate::run::Watch;
use crate::{Halt, Item, Node};

impl Relaxation for InformationGain {
    fn coordinates(&self) -> usize {
        self.size
    }

    fn add(&self, position: usize, item: Item, point: &mut [f64]) {
        self.accumulate(position, item, point);
    }

    fn tangent(&self, point: &[f64], slope: &mut [f64]) -> f64 {
        let mut factors = point.to_vec();
        let height = matrix::half_log_det(&mut factors, self.dimension);
        matrix::gradient(&factors, self.dimension, slope);
        // Elimination loses accuracy as the matrix outgrows its smallest pivot.
        let diagonal = &point[..self.dimension];
        let growth =
            diagonal.iter().zip(&factors).map(|(entry, pivot)| (entry - pivot) / (1.0 + pivot));
        height + 16.0 * f64::EPSILON * growth.sum::<f64>()
    }

    fn tangent_cost(&self) -> u64 {
        30 + 3 * self.factor_cost()
    }

    fn pick(
        &self,
        node: &Node,
        slope: &[f64],
        first: &mut [f64],
        rest: &mut [f64],
        watch: &mut Watch,
    ) -> Result<(), Halt> {
        for (score, &item) in first.iter_mut().zip(node.candidates) {
            watch.spend(6 + self.size as u64)?;
            *score = self.of(item).iter().zip(slope).map(|(entry, slope)| entry * slope).sum();
        }
        // The most precise positions take the best items.
        let next = node.sequence.len();
        let mut positions: Vec<usize> = (next + 1..next + node.open).collect();
        positions.sort_by(|&a, &b| self.precision[b].total_cmp(&self.precision[a]));
        let mut ranked: Vec<usize> = (0..first.len()).collect();
        let different = if self.repeats { 1 } else { node.open };
        let falling = |&a: &usize, &b: &usize| first[b].total_cmp(&first[a]).then(a.cmp(&b));
        ranked.select_nth_unstable_by(different - 1, falling);
        ranked[..different].sort_unstable_by(falling);
        for (&position, &candidate) in positions.iter().zip(ranked[..different].iter().cycle()) {
            self.accumulate(position, node.candidates[candidate], rest);
        }
        first.iter_mut().for_each(|score| *score *= self.precision[next]);
        Ok(())
    }
}
