//! The linear relaxation of ordering all candidates, with the triangle inequalities (Grötschel,
//! Jünger and Reinelt 1984).
//!
//! x_ij is the share to which i comes before j, and 0 <= x_ij + x_jk - x_ik <= 1 for i < j < k. Any
//! multipliers of those inequalities give a bound. Good ones come from projecting on one inequality
//! at a time (Hildreth's method), inside a proximal-point iteration.

use super::Graph;
use crate::objective::prelude::*;

/// The multipliers of more items would take over 100 MB.
const MOST_ITEMS: usize = 400;
/// The work of a sweep, for each triangle.
const TRIANGLE_WORK: u64 = 5;
/// The length of a proximal step, in units of one over the mean lead.
const STEP: f64 = 0.5;
/// A bound that a hundred sweeps lower by less than this share of the gap has settled.
const SETTLED: f64 = 1e-3;

/// Without negative weights, ordering all candidates is worth at least as much as any of them.
pub fn bound(graph: &Graph, root: Root, meter: &mut Meter) -> Result<f64> {
    let Root { node: root, allowance, .. } = root;
    let (items, n) = (root.candidates, root.candidates.len());
    // With many left out, the bounds of the nodes are the lower ones.
    if !(3..=MOST_ITEMS).contains(&n)
        || 10 * root.open < 9 * n
        || graph.has_penalties && root.least < n
    {
        return Ok(f64::INFINITY);
    }
    let triangles = n * (n - 1) * (n - 2) / 6;
    let sweeps = allowance.div_ceil(TRIANGLE_WORK * triangles as u64 + 10 * (n * n) as u64);
    memory::ensure(8 * triangles + 32 * n * n, "the bound")?;
    let own = |&item: &Item| {
        graph.loops[item as usize]
            + root.sequence.iter().map(|&i| graph.weight(i, item)).sum::<f64>()
    };
    let (mut constant, mut leads) =
        (root.value + items.iter().map(own).sum::<f64>(), vec![0.0; n * n]);
    for (i, j) in (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j))) {
        constant += graph.weight(items[j], items[i]);
        leads[i * n + j] = graph.weight(items[i], items[j]) - graph.weight(items[j], items[i]);
    }
    let size: f64 = leads.iter().map(|lead| lead.abs()).sum();
    let unit = size / (n * (n - 1) / 2) as f64 / STEP;
    if !unit.is_normal() {
        return Ok(f64::INFINITY);
    }
    let mut relaxation =
        Triangles::new(n, triangles, leads.iter().map(|lead| lead / unit).collect());
    let (mut lowest, mut earlier) = (f64::INFINITY, f64::INFINITY);
    for sweep in 1..=sweeps {
        let gained = relaxation.sweep(meter)?;
        // Each reduced lead is a sum of n terms.
        let rounding = 4.0 * f64::EPSILON * n as f64 * (size + constant.abs() + graph.total_weight);
        lowest = lowest.min(constant + unit * gained + rounding);
        let is_due = sweep.is_multiple_of(100);
        if lowest <= root.cutoff || is_due && earlier - lowest < SETTLED * (lowest - root.cutoff) {
            break;
        }
        earlier = if is_due { lowest } else { earlier };
    }
    Ok(lowest)
}

/// Tables are n by n, with only the part above the diagonal in use.
struct Triangles {
    n: usize,
    leads: Vec<f64>,
    shares: Vec<f64>,
    /// By triangle: positive if its upper limit binds, and negative if its lower one does.
    multipliers: Vec<f64>,
    /// The leads less the multipliers.
    reduced: Vec<f64>,
}

impl Triangles {
    fn new(n: usize, triangles: usize, leads: Vec<f64>) -> Self {
        let (reduced, shares) = (leads.clone(), vec![0.5; n * n]);
        Self { n, leads, shares, multipliers: vec![0.0; triangles], reduced }
    }

    /// Steps along the reduced leads, and projects on each inequality. Returns the new bound.
    fn sweep(&mut self, meter: &mut Meter) -> Result<f64> {
        let Self { n, ref leads, ref mut shares, ref mut reduced, .. } = *self;
        for (share, reduced) in shares.iter_mut().zip(&*reduced) {
            *share = (*share + reduced).clamp(0.0, 1.0);
        }
        reduced.copy_from_slice(leads);
        let (mut multipliers, mut upper) = (self.multipliers.iter_mut(), 0.0);
        for i in 0..n {
            meter.spend(TRIANGLE_WORK * ((n - i) * (n - i) / 2) as u64 + 10 * n as u64)?;
            for j in i + 1..n {
                let (mut first, mut first_multipliers) = (shares[i * n + j], 0.0);
                for (k, multiplier) in (j + 1..n).zip(&mut multipliers) {
                    let sum = first + shares[j * n + k] - shares[i * n + k] + 3.0 * *multiplier;
                    if *multiplier == 0.0 && (0.0..=1.0).contains(&sum) {
                        continue;
                    }
                    let new = (sum - sum.clamp(0.0, 1.0)) / 3.0;
                    let change = new - std::mem::replace(multiplier, new);
                    first -= change;
                    shares[j * n + k] -= change;
                    shares[i * n + k] += change;
                    first_multipliers += new;
                    reduced[j * n + k] -= new;
                    reduced[i * n + k] += new;
                    upper += new.max(0.0);
                }
                shares[i * n + j] = first;
                reduced[i * n + j] -= first_multipliers;
            }
        }
        Ok(upper + reduced.iter().map(|lead| lead.max(0.0)).sum::<f64>())
    }
}
