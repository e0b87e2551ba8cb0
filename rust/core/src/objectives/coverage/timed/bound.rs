//! An extension gains the area under its curve of weight against time. At each time, that curve is
//! below the bound for a budget of that much time.

use super::{TimedCoverage, left};
use crate::objectives::coverage::bound::{item_prices, lagrangian, open_weights};
use crate::objectives::shared::{Columns, Discount, GainLimits};
use crate::{Halt, Item, Meter, Node, Objective, Room, Selection};

/// The root's prices are improved for this many budgets, which lie closer early on, where the curve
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

/// The candidates with a positive worth, the most for their time first.
fn by_rate(worths: &[f64], times: &[f64], meter: &mut dyn Meter) -> Result<Vec<usize>, Halt> {
    let worthy = (0..worths.len()).filter(|&at| worths[at] > 0.0);
    // By logarithms, since the rate itself could overflow.
    let mut rates: Vec<_> =
        worthy.map(|at| (libm::log(times[at]) - libm::log(worths[at]), at)).collect();
    meter.spend(50 + 2 * worths.len() as u64 + 60 * rates.len() as u64)?;
    rates.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(rates.into_iter().map(|rate| rate.1).collect())
}

/// A budget of time, as a fractional knapsack.
struct Within<'a> {
    times: &'a [f64],
    time: f64,
}

impl Room for Within<'_> {
    fn is_tight(&self) -> bool {
        true
    }

    fn select(&self, worths: &[f64], _: usize, meter: &mut dyn Meter) -> Result<Selection, Halt> {
        let (mut selection, mut time) = (Selection::default(), self.time);
        for at in by_rate(worths, self.times, meter)? {
            let share = if self.times[at] <= time { 1.0 } else { time / self.times[at] };
            selection.total += share * worths[at];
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
    pub fn new(
        timed: &'a TimedCoverage,
        node: &'a Node,
        meter: &mut dyn Meter,
    ) -> Result<Self, Halt> {
        let open = open_weights(&timed.coverage, node, meter)?;
        let gains = item_prices(&timed.coverage, node.candidates, &open, meter)?;
        let times = node.candidates.iter().map(|&item| timed.time(item)).collect();
        // With room for the rounding of the running time.
        let rounding = f64::EPSILON * (node.sequence.len() + node.open) as f64;
        let time = left(timed.end(node.sequence) - rounding);
        Ok(Self { timed, node, time, weight: open.iter().sum(), times, gains })
    }

    /// No candidate ends sooner than if it came next.
    pub fn worths(&self) -> Vec<f64> {
        let worth = |(gain, time): (&f64, &f64)| gain * (self.time - time).max(0.0);
        self.gains.iter().zip(&self.times).map(worth).collect()
    }

    /// Lowers the `curve`, span by span, to `unpriced` plus the most that is paid in the time.
    fn lower_curve(
        &self,
        curve: &mut [f64],
        (unpriced, paid): (f64, &[f64]),
        meter: &mut dyn Meter,
    ) -> Result<(), Halt> {
        meter.spend(4 * curve.len() as u64)?;
        let mut items = by_rate(paid, &self.times, meter)?.into_iter().peekable();
        let (mut spent, mut total, span) = (0.0, unpriced, self.time / curve.len() as f64);
        for (index, most) in curve.iter_mut().enumerate() {
            let time = span * (index + 1) as f64;
            while let Some(at) = items.next_if(|&at| spent + self.times[at] <= time) {
                (spent, total) = (spent + self.times[at], total + paid[at]);
            }
            let part = items.peek().map_or(0.0, |&at| paid[at] * ((time - spent) / self.times[at]));
            *most = most.min(total + part);
        }
        Ok(())
    }

    pub fn lower(&self, children: &mut [f64], meter: &mut dyn Meter) -> Result<(), Halt> {
        let (node, worths) = (self.node, self.worths());
        let mut curve = vec![self.weight; if node.is_root { SPANS } else { NODE_SPANS }];
        self.lower_curve(&mut curve, (0.0, &self.gains), meter)?;
        let (span, mut areas) = (self.time / curve.len() as f64, vec![0.0]);
        curve.iter().enumerate().for_each(|(at, most)| areas.push(areas[at] + span * most));
        for ((child, worth), time) in children.iter_mut().zip(&worths).zip(&self.times) {
            // The others have only the time after it.
            let others = areas[(((self.time - time) / span).ceil() as usize).min(curve.len())];
            let all = self.weight * (self.time - time).max(0.0);
            *child = child.min(node.value + all.min(worth + others));
        }
        let flat = &Discount::default();
        GainLimits::falling(worths).lower(node, self.timed.shape(), flat, children, meter)
    }

    pub fn at_root(
        &self,
        best: &[Item],
        allowance: u64,
        meter: &mut dyn Meter,
    ) -> Result<f64, Halt> {
        let (timed, added) = (self.timed, &best[self.node.sequence.len()..]);
        let (mut curve, end) = (vec![self.weight; SPANS], meter.work() + allowance);
        self.lower_curve(&mut curve, (0.0, &self.gains), meter)?;
        for budget in (0..BUDGETS).rev() {
            let Some(work) = end.checked_sub(meter.work()) else { break };
            let time = self.time * ((budget as f64 + 0.5) / BUDGETS as f64).powi(2);
            let mut spent = 0.0;
            let known = added.iter().take_while(|&&item| {
                spent += timed.time(item);
                spent <= time
            });
            let (room, floor) = (&Within { times: &self.times, time }, f64::NEG_INFINITY);
            let node = Node { room, floor, ..*self.node };
            let mut pricing = lagrangian(&timed.coverage, &node, None, meter)?;
            let prices =
                pricing.prices(&added[..known.count()], work / (budget as u64 + 1), meter)?;
            let (unpriced, paid) = pricing.columns.pay(&prices, meter)?;
            self.lower_curve(&mut curve, (unpriced, &paid), meter)?;
        }
        let span = self.time / SPANS as f64;
        Ok(self.node.value + curve.iter().map(|most| span * most).sum::<f64>())
    }
}
