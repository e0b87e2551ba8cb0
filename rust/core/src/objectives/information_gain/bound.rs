//! log det is concave, and the information matrix adds up over positions.

use super::{InformationGain, matrix};
use crate::objective::prelude::*;
use crate::objectives::shared::Concave;

impl InformationGain {
    /// Writes the slope times each candidate's information.
    fn score(&self, node: &Node, slope: &[f64], scores: &mut [f64], meter: &mut Meter) -> Result {
        for (scores, items) in scores.chunks_mut(64).zip(node.candidates.chunks(64)) {
            meter.spend((items.len() * (6 + self.size)) as u64)?;
            for (score, &item) in scores.iter_mut().zip(items) {
                *score = self.of(item).iter().zip(slope).map(|(entry, slope)| entry * slope).sum();
            }
        }
        Ok(())
    }
}

impl Concave for InformationGain {
    fn coordinates(&self) -> usize {
        self.size
    }

    fn add(&self, position: usize, item: Item, share: f64, point: &mut [f64]) {
        let precision = share * self.stages.precision[position];
        point.iter_mut().zip(self.of(item)).for_each(|(total, entry)| *total += precision * entry);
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
        meter: &mut Meter,
    ) -> Result {
        self.score(node, slope, first, meter)?;
        // The most precise positions take the best items.
        let next = node.sequence.len();
        let mut positions: Vec<usize> = (next + 1..next + node.open).collect();
        positions.sort_by(|&a, &b| self.stages.precision[b].total_cmp(&self.stages.precision[a]));
        let mut ranked: Vec<usize> = (0..first.len()).collect();
        let different = if self.repeats { 1 } else { node.open };
        let falling = |&a: &usize, &b: &usize| first[b].total_cmp(&first[a]).then(a.cmp(&b));
        ranked.select_nth_unstable_by(different - 1, falling);
        ranked[..different].sort_unstable_by(falling);
        for (&position, &candidate) in positions.iter().zip(ranked[..different].iter().cycle()) {
            self.accumulate(position, node.candidates[candidate], rest);
        }
        first.iter_mut().for_each(|score| *score *= self.stages.precision[next]);
        Ok(())
    }

    fn best_positions(
        &self,
        node: &Node,
        slope: &[f64],
        meter: &mut Meter,
    ) -> Result<(Vec<f64>, Vec<usize>)> {
        let (next, mut scores) = (node.sequence.len(), vec![0.0; node.candidates.len()]);
        let by_precision =
            |a: &usize, b: &usize| self.stages.precision[*a].total_cmp(&self.stages.precision[*b]);
        let position = (next..next + node.open).max_by(by_precision).unwrap_or(next);
        self.score(node, slope, &mut scores, meter)?;
        scores.iter_mut().for_each(|score| *score *= self.stages.precision[position]);
        Ok((scores, vec![position; node.candidates.len()]))
    }
}
