//! Gains only fall, which bounds any node. At the root, fractions of items may be chosen: any tangent of
//! that concave function is a bound, and Frank-Wolfe steps look for the lowest.

use super::Features;
use crate::objective::prelude::*;
use crate::tolerance;

/// The steps begin at the incumbent, which is near the end, and so as if this many had been taken.
const HEAD_START: f64 = 10.0;
/// They gain little after this many.
const MOST_STEPS: u32 = 300;
/// The square root has no tangent at zero, so an empty column counts as holding this share of a usual row.
const LEAST_SHARE: f64 = 0.25;

impl Bounds for Features {
    fn trivial_bound(&self, _k: usize) -> f64 {
        f64::INFINITY
    }

    fn gain_limits(&self, node: &Node, meter: &mut dyn Evaluator) -> Result<GainLimits<'_>> {
        meter.spend(self.cost(node.sequence.len()))?;
        let columns = self.columns(node.sequence);
        let gain = |&item| meter.spend(self.gain_cost).map(|()| self.gain(item, &columns));
        let gains = node.candidates.iter().map(gain).collect::<Result<_>>()?;
        Ok(GainLimits { discount: &self.discount, ..GainLimits::falling(gains) })
    }
}

impl Relaxation for Features {
    /// Under a discount, each start of an extension is bounded by itself.
    fn root_bound(&self, root: Root, meter: &mut dyn Evaluator) -> Result<f64> {
        let node = root.node;
        let falls = self.discount.falls(node.open_positions());
        let starts = falls.iter().filter(|&&fall| fall > 0.0).count().max(1) as u64;
        let step_cost = self.gain_cost * (node.candidates.len() + node.open) as u64;
        let steps = root.allowance / starts / (step_cost + 10 * self.weights.len() as u64);
        if steps == 0 && starts > 1 {
            return Ok(f64::INFINITY);
        }
        let (floors, mut bound) = (self.floors(node, meter)?, node.value);
        for (fall, count) in falls.into_iter().zip(1..).filter(|start| start.0 > 0.0) {
            let steps = steps.clamp(1, MOST_STEPS.into());
            bound += fall * self.most_gain(root, count, &floors, steps, meter)?;
        }
        Ok(bound)
    }

    fn takes_extra(&self) -> bool {
        self.discount.is_flat()
    }
}

impl Features {
    /// By column, the lowest total at which a tangent is taken.
    fn floors(&self, node: &Node, meter: &mut Meter) -> Result<Vec<f64>> {
        let mut sums = vec![(0.0, 0.0_f64); self.weights.len()];
        for &item in node.candidates {
            meter.spend(self.gain_cost)?;
            self.rows.each_in_row(item, |column, entry| {
                sums[column] = (sums[column].0 + entry, sums[column].1 + f64::from(entry > 0.0));
            });
        }
        let floor = |(sum, count): (f64, f64)| LEAST_SHARE * sum / count.max(1.0);
        Ok(sums.into_iter().map(|column| floor(column).max(f64::MIN_POSITIVE)).collect())
    }

    /// A bound on what `count` candidates add, before the discount.
    fn most_gain(
        &self,
        root: Root,
        count: usize,
        floors: &[f64],
        steps: u64,
        meter: &mut Meter,
    ) -> Result<f64> {
        let (node, start) = (root.node, self.columns(root.node.sequence));
        let mut point =
            self.totals(&root.incumbent[..root.incumbent.len().min(node.sequence.len() + count)]);
        let (mut slopes, mut bound) = (point.clone(), f64::INFINITY);
        for step in 0..steps {
            meter.spend(10 * point.len() as u64 + self.gain_cost * count as u64)?;
            // How far the tangent lies above the function at the node.
            let mut above = 0.0;
            for (column, slope) in slopes.iter_mut().enumerate() {
                let (total, weight) = (point[column].max(floors[column]), self.weights[column]);
                let (level, rate) = (self.concavity.at(total), self.concavity.slope(total));
                let tangent = level + rate * (start.totals[column] - total);
                above += weight
                    * (tangent - start.levels[column] + tolerance::OPERATION * (level + tangent));
                *slope = weight * rate;
            }
            let mut gains =
                root.extra.map_or_else(|| vec![0.0; node.candidates.len()], <[f64]>::to_vec);
            for (gain, &item) in gains.iter_mut().zip(node.candidates) {
                meter.spend(self.gain_cost)?;
                self.rows.each_in_row(item, |column, entry| *gain += slopes[column] * entry);
            }
            if !gains.iter().all(|gain| gain.is_finite()) {
                break;
            }
            let selection = node.knapsack.select(&gains, count, meter)?;
            bound = bound.min(above + selection.total);
            let stride = 2.0 / (HEAD_START + step as f64);
            point
                .iter_mut()
                .zip(&start.totals)
                .for_each(|(at, start)| *at += stride * (start - *at));
            for (index, share) in selection.shares {
                self.rows.add_row(node.candidates[index], stride * share, &mut point);
            }
        }
        Ok(bound)
    }
}
