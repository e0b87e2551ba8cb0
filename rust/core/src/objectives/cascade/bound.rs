//! In the order by reward, and without the items whose reward is not positive (they never help), a
//! cascade is a monotone submodular function of the set, and a concave one of fractions of items.

use super::Cascade;
use crate::objective::prelude::*;
use crate::objectives::shared::Probabilities;
use crate::simd::{self, Doubles, dot};

/// Frank-Wolfe gains little after so many steps.
const MOST_STEPS: u32 = 40;

fn helpful<'a>(cascade: &Cascade, candidates: &'a [Item]) -> &'a [Item] {
    &candidates[..candidates.partition_point(|&item| cascade.reward[item as usize] > 0.0)]
}

/// No item gains more later on than it would as the next.
pub fn gains_at_the_end(cascade: &Cascade, node: &Node, meter: &mut Meter) -> Result<Vec<f64>> {
    let open = cascade.open_after(node.sequence);
    let gain = |&item: &Item| {
        meter.spend(10 + 2 * cascade.row_cost())?;
        Ok(cascade.reward[item as usize].max(0.0) * dot(&open, cascade.row(item)))
    };
    node.candidates.iter().map(gain).collect()
}

pub fn child_bounds(cascade: &Cascade, node: &Node, meter: &mut Meter) -> Result<Vec<f64>> {
    let mut children = node.inherited_bounds();
    let candidates = helpful(cascade, node.candidates);
    children[candidates.len()..].iter_mut().for_each(|child| *child = child.min(node.value));
    let open = cascade.open_after(node.sequence);
    let open_weight: f64 = open.iter().map(|open| open.sum()).sum();
    let (mut gains, mut rest) = (vec![0.0; candidates.len()], vec![Doubles::default(); open.len()]);
    // A child gets at most what all candidates from it on are worth, or with repeats its own reward.
    for (index, &item) in candidates.iter().enumerate().rev() {
        meter.spend(40 + 3 * cascade.row_cost())?;
        let reward = cascade.reward[item as usize];
        let most = simd::vectorised!({
            gains[index] = reward * dot(&open, cascade.row(item));
            cascade.prepend(item, &mut rest);
            if cascade.repeats { reward * open_weight } else { dot(&open, &rest) }
        });
        children[index] = children[index].min(node.value + most);
    }
    let later = sums_of_largest_after(&gains, node.open - 1, cascade.repeats);
    for ((child, gain), later) in children.iter_mut().zip(gains).zip(later) {
        *child = child.min(node.value + gain + later);
    }
    // The rows kept here grow with the candidates, and it only pays while few must be left out.
    if !cascade.repeats && (node.open + 1..=4 * node.open).contains(&candidates.len()) {
        memory::ensure(candidates.len() * size_of_val(&open[..]), "the bound")?;
        meter.spend(candidates.len() as u64 * 3 * cascade.row_cost())?;
        let most = simd::vectorised!(all_less_the_cheapest(cascade, open, candidates, node.open));
        children.iter_mut().for_each(|child| *child = child.min(node.value + most));
    }
    Ok(children)
}

/// Leaving out several items costs at least the sum of what leaving out each alone costs.
#[inline(always)]
fn all_less_the_cheapest(
    cascade: &Cascade,
    open: Vec<Doubles>,
    candidates: &[Item],
    keep: usize,
) -> f64 {
    let (all, mut losses) = cascade.losses(open, candidates);
    losses.select_nth_unstable_by(candidates.len() - keep, f64::total_cmp);
    all - losses[..candidates.len() - keep].iter().sum::<f64>()
}

pub fn at_root(cascade: &Cascade, root: Root, meter: &mut Meter) -> Result<f64> {
    let Root { node: root, incumbent, allowance, .. } = root;
    let (fixed, candidates) = (root.sequence.len(), helpful(cascade, root.candidates));
    let (end, mut shares) = (meter.work() + allowance, vec![0.0; candidates.len()]);
    let mut base = root.sequence.to_vec();
    for &item in &incumbent[fixed..] {
        let rank = |&item: &Item| cascade.rank[item as usize];
        if let Ok(at) = candidates.binary_search_by_key(&rank(&item), rank) {
            shares[at] += 1.0;
            base.push(item);
        }
    }
    // The knapsack's gains are by candidate, the unhelpful ones included.
    let select = |mut gains: Vec<f64>, meter: &mut Meter| {
        gains.resize(root.candidates.len(), 0.0);
        root.knapsack.select(&gains, root.open, meter)
    };

    // No set is worth more than the best one known plus its items' gains on top of that.
    let mut bound = f64::INFINITY;
    let options = StateOptions { longest: base.len() + 1, fixed, in_best_order: true };
    if let Some(mut state) = Incremental::state(cascade, options)? {
        state.reset(&base, meter)?;
        let (value, mut gains) = (state.value(meter)?, Vec::new());
        let insertions = Moves::Insertions { slot: base.len(), items: candidates };
        state.values_after(&insertions, &mut gains, meter)?;
        let rounding = 8.0 * f64::EPSILON * value.abs();
        for (gain, &share) in gains.iter_mut().zip(&shares) {
            *gain = if share == 0.0 || cascade.repeats { *gain - value + rounding } else { 0.0 };
        }
        bound = value + select(gains, meter)?.total;
    }

    let open = cascade.open_after(root.sequence);
    for step in 0..MOST_STEPS {
        if bound <= root.cutoff || candidates.is_empty() || meter.work() > end {
            break;
        }
        let (height, slopes) = tangent(cascade, &open, candidates, &shares, meter)?;
        let here: f64 = slopes.iter().zip(&shares).map(|(slope, share)| slope * share).sum();
        let rounding =
            4.0 * f64::EPSILON * Probabilities::MAX_HAZARD * (root.open.pow(2) as f64) * height;
        let steepest = select(slopes, meter)?;
        bound = bound.min(root.value + height + (steepest.total - here + rounding));
        // A Frank-Wolfe step towards the items with the steepest slopes.
        let stride = 2.0 / f64::from(step + 6);
        shares.iter_mut().for_each(|share| *share *= 1.0 - stride);
        for (at, share) in steepest.shares.into_iter().filter(|&(at, _)| at < candidates.len()) {
            shares[at] += stride * share;
        }
    }
    Ok(bound)
}

/// The gain over the root and its gradient, where a share x of an item misses with (1 - p)^x.
fn tangent(
    cascade: &Cascade,
    at_root: &[Doubles],
    candidates: &[Item],
    shares: &[f64],
    meter: &mut Meter,
) -> Result<(f64, Vec<f64>)> {
    let hazards = cascade.probability.hazards(meter)?;
    let earn = |item: Item, share: f64, open: &mut [Doubles], earned: &mut [Doubles]| {
        let reward = Doubles::splat(cascade.reward[item as usize]);
        for ((open, earned), hazard) in open.iter_mut().zip(earned).zip(hazards.row(item as usize))
        {
            let hit = *open * hazard.map(|hazard| -libm::expm1(-share * hazard));
            (*open, *earned) = (*open - hit, *earned + hit * reward);
        }
    };
    let (mut open, mut total) = (at_root.to_vec(), vec![Doubles::default(); at_root.len()]);
    let mut earned = total.clone();
    for (&item, &share) in candidates.iter().zip(shares).filter(|(_, share)| **share > 0.0) {
        meter.spend(200 * cascade.row_cost())?;
        earn(item, share, &mut open, &mut total);
    }
    open.copy_from_slice(at_root);
    let mut slopes = Vec::with_capacity(candidates.len());
    for (&item, &share) in candidates.iter().zip(shares) {
        meter.spend(4 * cascade.row_cost())?;
        if share > 0.0 {
            earn(item, share, &mut open, &mut earned);
        }
        let (reward, mut slope) =
            (Doubles::splat(cascade.reward[item as usize]), Doubles::default());
        for (cell, &hazard) in hazards.row(item as usize).iter().enumerate() {
            slope = slope + hazard * (open[cell] * reward - (total[cell] - earned[cell]));
        }
        slopes.push(slope.sum());
    }
    Ok((total.iter().map(|total| total.sum()).sum(), slopes))
}
