//! An extension gains the area under its curve of weight against time. At each time, that curve is
//! below the bound for a budget of that much time.

use super::{TimedCoverage, left};
use crate::objective::prelude::*;
use crate::objectives::coverage::bound::{lagrangian, open_weights, sums_by_item};
use crate::objectives::shared::Columns;

/// The root's multipliers are improved for this many budgets, which lie closer early on, where the curve
/// is steep.
const BUDGETS: usize = 8;
/// A curve is taken at the end of each of this many equal spans, which adds at most one part in this
/// many of its height to the area.
const SPANS: usize = 2048;
/// Deeper nodes take fewer, since there are so many of them.
const NODE_SPANS: usize = 64;

/// What is left to a node.
pub struct Rest<'a> {
    timed: &'a TimedCoverage,
    node: &'a Node<'a>,
    /// The share of the horizon, and the weight.
    time: f64,
    weight: f64,
    /// By candidate.
    times: Vec<f64>,
    gains: Vec<f64>,
}

/// The candidates with a positive gain, the most for their time first.
fn by_rate(gains: &[f64], times: &[f64], meter: &mut Meter) -> Result<Vec<usize>> {
    let positive = (0..gains.len()).filter(|&at| gains[at] > 0.0);
    // By logarithms, since the rate itself could overflow.
    let mut rates: Vec<_> =
        positive.map(|at| (libm::log(times[at]) - libm::log(gains[at]), at)).collect();
    meter.spend(50 + 2 * gains.len() as u64 + 60 * rates.len() as u64)?;
    rates.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(rates.into_iter().map(|rate| rate.1).collect())
}

/// A budget of time, as a fractional knapsack.
struct Within<'a> {
    times: &'a [f64],
    time: f64,
}

impl Knapsack for Within<'_> {
    fn is_tight(&self) -> bool {
        true
    }

    fn select(&self, gains: &[f64], _: usize, meter: &mut Meter) -> Result<Selection> {
        let (mut selection, mut time) = (Selection::default(), self.time);
        for at in by_rate(gains, self.times, meter)? {
            let share = if self.times[at] <= time { 1.0 } else { time / self.times[at] };
            selection.total += share * gains[at];
            selection.shares.push((at, share));
            time -= self.times[at];
            if time < 0.0 {
                break;
            }
        }
        Ok(selection)
    }
}

impl<'a> Rest<'a> {
    pub fn new(timed: &'a TimedCoverage, node: &'a Node, meter: &mut Meter) -> Result<Self> {
        let open = open_weights(&timed.coverage, node, meter)?;
        let gains = sums_by_item(&timed.coverage, node.candidates, &open, meter)?;
        let times = node.candidates.iter().map(|&item| timed.time(item)).collect();
        // With a margin for the rounding of the running time.
        let rounding = f64::EPSILON * (node.sequence.len() + node.open) as f64;
        let time = left(timed.end(node.sequence) - rounding);
        Ok(Self { timed, node, time, weight: open.iter().sum(), times, gains })
    }

    /// No candidate ends sooner than if it came next.
    pub fn gain_bounds(&self) -> Vec<f64> {
        let gain = |(gain, time): (&f64, &f64)| gain * (self.time - time).max(0.0);
        self.gains.iter().zip(&self.times).map(gain).collect()
    }

    /// Lowers the `curve`, span by span, to `constant` plus the most that is gained in the time.
    fn lower_curve(
        &self,
        curve: &mut [f64],
        (constant, gains): (f64, &[f64]),
        meter: &mut Meter,
    ) -> Result {
        meter.spend(4 * curve.len() as u64)?;
        let mut items = by_rate(gains, &self.times, meter)?.into_iter().peekable();
        let (mut spent, mut total, span) = (0.0, constant, self.time / curve.len() as f64);
        for (index, most) in curve.iter_mut().enumerate() {
            let time = span * (index + 1) as f64;
            while let Some(at) = items.next_if(|&at| spent + self.times[at] <= time) {
                (spent, total) = (spent + self.times[at], total + gains[at]);
            }
            let part =
                items.peek().map_or(0.0, |&at| gains[at] * ((time - spent) / self.times[at]));
            *most = most.min(total + part);
        }
        Ok(())
    }

    pub fn child_bounds(&self, meter: &mut Meter) -> Result<Vec<f64>> {
        let (node, gains) = (self.node, self.gain_bounds());
        let mut curve = vec![self.weight; if node.is_root { SPANS } else { NODE_SPANS }];
        self.lower_curve(&mut curve, (0.0, &self.gains), meter)?;
        let (span, mut areas) = (self.time / curve.len() as f64, vec![0.0]);
        curve.iter().enumerate().for_each(|(at, most)| areas.push(areas[at] + span * most));
        let limits = GainLimits::falling(gains);
        let mut children = limits.child_bounds(node, meter)?;
        for ((child, gain), time) in children.iter_mut().zip(&limits.first).zip(&self.times) {
            // The others have only the time after it.
            let others = areas[(((self.time - time) / span).ceil() as usize).min(curve.len())];
            let all = self.weight * (self.time - time).max(0.0);
            *child = child.min(node.value + all.min(gain + others));
        }
        Ok(children)
    }

    pub fn at_root(&self, root: Root, meter: &mut Meter) -> Result<f64> {
        let (timed, fixed) = (self.timed, self.node.sequence.len());
        let (mut curve, end) = (vec![self.weight; SPANS], meter.work() + root.allowance);
        self.lower_curve(&mut curve, (0.0, &self.gains), meter)?;
        for budget in (0..BUDGETS).rev() {
            let Some(work) = end.checked_sub(meter.work()) else { break };
            let time = self.time * ((budget as f64 + 0.5) / BUDGETS as f64).powi(2);
            let mut spent = 0.0;
            let known = root.incumbent[fixed..].iter().take_while(|&&item| {
                spent += timed.time(item);
                spent <= time
            });
            let (knapsack, cutoff) = (&Within { times: &self.times, time }, f64::NEG_INFINITY);
            let node = &Node { knapsack, cutoff, ..*self.node };
            let (incumbent, allowance) =
                (&root.incumbent[..fixed + known.count()], work / (budget as u64 + 1));
            let mut dual =
                lagrangian(&timed.coverage, Root { node, incumbent, allowance, ..root }, meter)?;
            let multipliers = dual.multipliers(meter)?;
            let (constant, gains) = dual.columns.reduced_gains(&multipliers, meter)?;
            self.lower_curve(&mut curve, (constant, &gains), meter)?;
        }
        let span = self.time / SPANS as f64;
        Ok(self.node.value + curve.iter().map(|most| span * most).sum::<f64>())
    }
}
