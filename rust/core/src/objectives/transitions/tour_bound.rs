//! Lower bounds on the cost of a tour through all nodes: by the assignment problem, and by the 1-trees
//! of Held and Karp (1971). Each can be stopped at any point, and still holds.
//!
//! Node 0 stands for both ends of an open path, so its row may differ from its column even where the
//! other costs are symmetric.

use crate::base::assignment::Costs;
use crate::{Meter, Result, simd, tolerance};

/// The subgradient's step halves once this share of the rounds that the work allows has passed without
/// a better bound. Clusters of items need many long steps.
const PATIENCE: f64 = 0.03;
/// The share of the last direction in the next, which damps the zigzag (Camerini, Fratta and Maffioli 1975).
const DEFLECTION: f64 = 0.7;
/// In units of Polyak's step: the longest that converges, and one so short that it gains nothing.
const FIRST_STEP: f64 = 2.0;
const SHORTEST_STEP: f64 = 1e-4;

impl Costs {
    /// No tour of three or more nodes costs less. `upper` is about the cost of a good one, and the work stops near `end`.
    pub fn lower_bound(
        mut self,
        is_symmetric: bool,
        upper: f64,
        end: u64,
        meter: &mut Meter,
    ) -> Result<f64> {
        let finite = self.cells.iter().filter(|cost| cost.is_finite());
        let largest = finite.fold(0.0, |largest: f64, cost| largest.max(cost.abs()));
        // What the assignment leaves of the costs is bounded in its turn (Fischetti and Toth 1992).
        let assigned = if is_symmetric { 0.0 } else { self.reduce_by_assignment(end, meter)? };
        let transposed = (!is_symmetric).then(|| self.transposed());
        let by_trees = self.by_one_trees(transposed.as_ref(), upper - assigned, end, meter)?;
        let bound = assigned + if is_symmetric { by_trees } else { by_trees.max(0.0) };
        Ok(bound - 4.0 * tolerance::OPERATION * self.nodes as f64 * (largest + bound.abs()))
    }

    /// Raises the penalties for leaving and for entering each node where a 1-tree does so more than once,
    /// by subgradient steps. Without `transposed` costs the two are the same.
    fn by_one_trees(
        &self,
        transposed: Option<&Self>,
        upper: f64,
        end: u64,
        meter: &mut Meter,
    ) -> Result<f64> {
        let (mut penalties, mut direction) = (vec![0.0; 2 * self.nodes], vec![0.0; 2 * self.nodes]);
        let rounds = end.saturating_sub(meter.work()) / self.cells.len() as u64;
        let patience = 2 + (PATIENCE * rounds.min(10 * self.nodes as u64) as f64) as u64;
        let (mut best, mut step, mut failures) = (f64::NEG_INFINITY, FIRST_STEP, 0);
        loop {
            let (bound, mut excess) =
                self.one_tree(transposed.unwrap_or(self), &penalties, meter)?;
            if transposed.is_none() {
                let (out, into) = excess.split_at_mut(self.nodes);
                out.iter_mut()
                    .zip(into)
                    .for_each(|(a, b)| (*a, *b) = ((*a + *b) / 2.0, (*a + *b) / 2.0));
            }
            failures = if bound > best { 0 } else { failures + 1 };
            best = best.max(bound);
            step /= if failures % patience == patience - 1 { 2.0 } else { 1.0 };
            let squares: f64 = excess.iter().map(|excess| excess * excess).sum();
            if squares == 0.0 || best >= upper || step < SHORTEST_STEP || meter.work() >= end {
                return Ok(best);
            }
            direction
                .iter_mut()
                .zip(excess)
                .for_each(|(way, excess)| *way = excess + DEFLECTION * *way);
            let length = step * (upper - best)
                / direction.iter().map(|way| way * way).sum::<f64>().max(squares);
            penalties
                .iter_mut()
                .zip(&direction)
                .for_each(|(penalty, way)| *penalty += length * way);
        }
    }

    /// The bound under these penalties, and for each how often the tree pays it, less one. A 1-tree is a
    /// spanning tree of all nodes but 0, by Prim's algorithm, with one step out of 0 and one into it.
    fn one_tree(
        &self,
        transposed: &Self,
        penalties: &[f64],
        meter: &mut Meter,
    ) -> Result<(f64, Vec<f64>)> {
        let (nodes, (leaving, entering)) = (self.nodes, penalties.split_at(self.nodes));
        let (mut excess, mut total) = (vec![-1.0; 2 * nodes], 0.0);
        let mut link = |from: usize, to: usize| {
            excess[from] += 1.0;
            excess[nodes + to] += 1.0;
            total += self.row(from)[to];
        };
        let cost = |from: usize, to: usize| self.row(from)[to] + leaving[from] + entering[to];
        // Here a node's penalties are infinite once it is in the tree. Closeness is minus the cost.
        let (mut open, mut closeness) = (penalties.to_vec(), vec![f64::NEG_INFINITY; nodes]);
        let (mut parents, mut latest) = (vec![0usize; nodes], 1);
        (open[0], open[nodes]) = (f64::INFINITY, f64::INFINITY);
        for _ in 2..nodes {
            (open[latest], open[nodes + latest]) = (f64::INFINITY, f64::INFINITY);
            closeness[latest] = f64::NEG_INFINITY;
            let (out, into) = (
                self.row(latest).iter().zip(&open[nodes..]),
                transposed.row(latest).iter().zip(&open),
            );
            simd::vectorised!(for ((closeness, parent), (out, into)) in
                closeness.iter_mut().zip(&mut parents).zip(out.zip(into))
            {
                let offered = simd::higher(
                    -(out.0 + leaving[latest] + out.1),
                    -(into.0 + into.1 + entering[latest]),
                );
                let is_closer = offered > *closeness;
                *parent = if is_closer { latest } else { *parent };
                *closeness = if is_closer { offered } else { *closeness };
            });
            let highest = simd::highest(&closeness);
            latest = closeness.iter().position(|&at| at == highest).expect("it is one of them");
            match parents[latest] {
                parent if cost(parent, latest) <= cost(latest, parent) => link(parent, latest),
                parent => link(latest, parent),
            }
            meter.spend(20 + nodes as u64)?;
        }
        let best_two = |cost: &dyn Fn(usize) -> f64| {
            let mut rated: Vec<_> = (1..nodes).map(|at| (cost(at), at)).collect();
            rated.select_nth_unstable_by(1, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            [rated[0], rated[1]]
        };
        let (outs, ins) = (best_two(&|at| cost(0, at)), best_two(&|at| cost(at, 0)));
        let (out, into) = match outs[0].1 == ins[0].1 {
            false => (outs[0], ins[0]),
            true if outs[0].0 + ins[1].0 < outs[1].0 + ins[0].0 => (outs[0], ins[1]),
            true => (outs[1], ins[0]),
        };
        link(0, out.1);
        link(into.1, 0);
        let penalty: f64 =
            excess.iter().zip(penalties).map(|(excess, penalty)| excess * penalty).sum();
        Ok((total + penalty, excess))
    }
}
