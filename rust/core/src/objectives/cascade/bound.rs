//! In the order by reward, and without the items whose reward is not positive (they never help), a
//! cascade is a monotone submodular function of the set, and a concave one of fractions of items.

use super::Cascade;
use crate::objectives::shared::{
    Probabilities, keep_largest, sum_of_largest, sums_of_largest_after,
};
use crate::run::Watch;
use crate::simd::{self, Doubles, dot};
use crate::{Halt, Item, Node, Objective, Placement, memory};

const RELAXATION_WORK: u64 = 100_000_000;

fn helpful<'a>(cascade: &Cascade, candidates: &'a [Item]) -> &'a [Item] {
    &candidates[..candidates.partition_point(|&item| cascade.reward[item as usize] > 0.0)]
}

pub fn lower(
    cascade: &Cascade,
    node: &Node,
    children: &mut [f64],
    watch: &mut Watch,
) -> Result<(), Halt> {
    let candidates = helpful(cascade, node.candidates);
    children[candidates.len()..].fill(f64::NEG_INFINITY);
    let open = cascade.open_after(node.sequence);
    let open_weight: f64 = open.iter().map(|open| open.sum()).sum();
    let (mut gains, mut worth) =
        (vec![0.0; candidates.len()], vec![Doubles::default(); open.len()]);
    // A child gets at most what all candidates from it on are worth, or with repeats its own reward.
    for (index, &item) in candidates.iter().enumerate().rev() {
        watch.spend(40 + 3 * cascade.row_cost())?;
        let reward = cascade.reward[item as usize];
        let most = simd::dispatch(
            #[inline(always)]
            || {
                gains[index] = reward * dot(&open, cascade.row(item));
                cascade.prepend(item, &mut worth);
                if cascade.repeats { reward * open_weight } else { dot(&open, &worth) }
            },
        );
        children[index] = children[index].min(node.value + most);
    }
    let later = sums_of_largest_after(&gains, node.open - 1, cascade.repeats);
    for ((child, gain), later) in children.iter_mut().zip(gains).zip(later) {
        *child = child.min(node.value + gain + later);
    }
    // The rows kept here grow with the candidates, and it only pays while few must be left out.
    if !cascade.repeats && (node.open + 1..=4 * node.open).contains(&candidates.len()) {
        memory::ensure(candidates.len() * size_of_val(&open[..]), "the bound")?;
        watch.spend(candidates.len() as u64 * 3 * cascade.row_cost())?;
        let most = simd::dispatch(
            #[inline(always)]
            || all_less_the_cheapest(cascade, open, candidates, node.open),
        );
        children.iter_mut().for_each(|child| *child = child.min(node.value + most));
    }
    Ok(())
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

pub fn at_root(
    cascade: &Cascade,
    root: &Node,
    best: &[Item],
    watch: &mut Watch,
) -> Result<f64, Halt> {
    let (fixed, candidates) = (root.sequence.len(), helpful(cascade, root.candidates));
    let base = [root.sequence, helpful(cascade, &best[fixed..])].concat();
    // No set is worth more than the best one known plus its items' gains on top of that.
    let mut gains = vec![Placement::default(); candidates.len()];
    for (items, gains) in candidates.chunks(1 << 14).zip(gains.chunks_mut(1 << 14)) {
        watch.spend(items.len() as u64 * 3 * cascade.row_cost())?;
        cascade.scan(&base, fixed, true, items, gains);
    }
    let is_new = |item: &Item| cascade.repeats || !base[fixed..].contains(item);
    let new = candidates.iter().zip(gains).filter(|(item, _)| is_new(item));
    let gains: Vec<f64> = new.map(|(_, gain)| gain.score).collect();
    let mut bound = cascade.value(&base)? + sum_of_largest(&gains, root.open, cascade.repeats);

    let mut shares = vec![0.0; candidates.len()];
    for &item in &base[fixed..] {
        let rank = cascade.rank[item as usize];
        shares[candidates.partition_point(|&other| cascade.rank[other as usize] < rank)] += 1.0;
    }
    let (open, started) = (cascade.open_after(root.sequence), watch.work());
    for step in 0..40 {
        if bound <= root.floor || candidates.is_empty() || watch.work() - started > RELAXATION_WORK
        {
            break;
        }
        let (height, slopes) = tangent(cascade, &open, candidates, &shares, watch)?;
        let here: f64 = slopes.iter().zip(&shares).map(|(slope, share)| slope * share).sum();
        let rounding =
            4.0 * f64::EPSILON * Probabilities::MAX_HAZARD * (root.open.pow(2) as f64) * height;
        let rise = sum_of_largest(&slopes, root.open, cascade.repeats) - here + rounding;
        bound = bound.min(root.value + height + rise);
        // A Frank-Wolfe step towards the items with the steepest slopes.
        let (mut steepest, stride) = (slopes.clone(), 2.0 / f64::from(step + 6));
        let picks = if cascade.repeats { 1 } else { root.open };
        keep_largest(&mut steepest, picks);
        shares.iter_mut().for_each(|share| *share *= 1.0 - stride);
        let picked = shares
            .iter_mut()
            .zip(&slopes)
            .filter(|(_, slope)| steepest.last().is_some_and(|last| *slope >= last));
        picked.take(picks).for_each(|(share, _)| *share += stride * (root.open / picks) as f64);
    }
    Ok(bound)
}

/// The gain over the root and its gradient, where a share x of an item misses with (1 - p)^x.
fn tangent(
    cascade: &Cascade,
    at_root: &[Doubles],
    candidates: &[Item],
    shares: &[f64],
    watch: &mut Watch,
) -> Result<(f64, Vec<f64>), Halt> {
    let hazards = cascade.probability.hazards(watch)?;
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
        watch.spend(200 * cascade.row_cost())?;
        earn(item, share, &mut open, &mut total);
    }
    open.copy_from_slice(at_root);
    let mut slopes = Vec::with_capacity(candidates.len());
    for (&item, &share) in candidates.iter().zip(shares) {
        watch.spend(4 * cascade.row_cost())?;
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
