//! An insertion gains, on each topic that is still open there, its chance of success times what its
//! reward has over the rest of the sequence. The best slot is that of the order by reward.

use super::Cascade;
use crate::simd::{self, Doubles};
use crate::{Item, Placement};

/// The vectors of topics taken at a time, so that the memory needed does not grow with their number.
const GROUP: usize = 16;

pub fn gains(
    cascade: &Cascade,
    base: &[Item],
    first: usize,
    anywhere: bool,
    items: &[Item],
    placements: &mut [Placement],
) {
    let last = if anywhere { base.len() } else { first };
    let ranks: Vec<u32> =
        base[first..last].iter().map(|&item| cascade.rank[item as usize]).collect();
    for (&item, placement) in items.iter().zip(&mut *placements) {
        let slot = first + ranks.partition_point(|&rank| rank <= cascade.rank[item as usize]);
        *placement = Placement { score: 0.0, slot };
    }
    let width = cascade.weights.len().min(GROUP);
    let mut open = vec![Doubles::default(); (base.len() + 1) * width];
    let mut worth = open.clone();
    simd::dispatch(
        #[inline(always)]
        || {
            for (weights, start) in cascade.weights.chunks(GROUP).zip((0..).step_by(GROUP)) {
                open[..weights.len()].copy_from_slice(weights);
                for (position, &item) in base[..last].iter().enumerate() {
                    let (before, after) = open[position * width..].split_at_mut(width);
                    for ((after, &mut before), &p) in
                        after.iter_mut().zip(before).zip(&cascade.row(item)[start..])
                    {
                        *after = before * (Doubles::splat(1.0) - p);
                    }
                }
                for (position, &item) in base.iter().enumerate().skip(first).rev() {
                    let reward = Doubles::splat(cascade.reward[item as usize]);
                    let (here, later) = worth[position * width..].split_at_mut(width);
                    for ((here, &mut later), &p) in
                        here.iter_mut().zip(later).zip(&cascade.row(item)[start..])
                    {
                        *here = later + p * (reward - later);
                    }
                }
                for (&item, placement) in items.iter().zip(&mut *placements) {
                    let reward = Doubles::splat(cascade.reward[item as usize]);
                    let at = placement.slot * width..(placement.slot + 1) * width;
                    let mut gain = Doubles::default();
                    for ((&open, &worth), &p) in
                        open[at.clone()].iter().zip(&worth[at]).zip(&cascade.row(item)[start..])
                    {
                        gain = gain + open * p * (reward - worth);
                    }
                    placement.score += gain.sum();
                }
            }
        },
    );
}
