//! Bounds for objectives of the form G(sum over positions of a vector of position and item), G concave.
//!
//! Any tangent of G lies above it and is maximised one position at a time, so it bounds every child
//! of a node at once. Frank-Wolfe steps move the point of tangency to where the bound is lowest.

use crate::objective::prelude::*;

/// A step need only be right to about a thousandth.
const BISECTIONS: usize = 10;
/// Frank-Wolfe gains little after so many steps.
const MOST_STEPS: usize = 60;

pub trait Concave {
    fn coordinates(&self) -> usize;

    /// Adds a share of the vector of an item at a position to `point`.
    fn add(&self, position: usize, item: Item, share: f64, point: &mut [f64]);

    /// G at `point`, with its gradient written to `slope`.
    fn tangent(&self, point: &[f64], slope: &mut [f64]) -> f64;

    /// The work of a [`tangent`](Self::tangent).
    fn tangent_cost(&self) -> u64;

    /// Writes the slope times each candidate's vector at the node's first open position to `first`,
    /// and adds to `rest` the vectors of the picks at the later ones that the slope likes best.
    fn pick(
        &self,
        node: &Node,
        slope: &[f64],
        first: &mut [f64],
        rest: &mut [f64],
        meter: &mut Meter,
    ) -> Result;

    /// For each candidate, the most that the slope times its vector is at any open position, and
    /// that position.
    fn best_positions(
        &self,
        node: &Node,
        slope: &[f64],
        meter: &mut Meter,
    ) -> Result<(Vec<f64>, Vec<usize>)>;
}

fn point_of(concave: &impl Concave, sequence: &[Item]) -> Vec<f64> {
    let mut point = vec![0.0; concave.coordinates()];
    for (position, &item) in sequence.iter().enumerate() {
        concave.add(position, item, 1.0, &mut point);
    }
    point
}

/// The candidates' gain bounds, by the tangent at the node itself.
pub fn gain_bounds_by_tangent(
    concave: &impl Concave,
    node: &Node,
    meter: &mut Meter,
) -> Result<Vec<f64>> {
    let mut slope = vec![0.0; concave.coordinates()];
    concave.tangent(&point_of(concave, node.sequence), &mut slope);
    Ok(concave.best_positions(node, &slope, meter)?.0)
}

/// Frank-Wolfe steps over what fits the root's knapsack, with each item at the position that suits it.
pub fn bound_in_knapsack(concave: &impl Concave, root: Root, meter: &mut Meter) -> Result<f64> {
    let Root { node: root, allowance, .. } = root;
    let (start, end) = (point_of(concave, root.sequence), meter.work() + allowance);
    let (mut point, mut slope, mut bound) = (start.clone(), start.clone(), f64::INFINITY);
    for _ in 0..MOST_STEPS {
        if !root.knapsack.is_tight() || bound <= root.cutoff || meter.work() > end {
            break;
        }
        let height = concave.tangent(&point, &mut slope);
        let (gains, positions) = concave.best_positions(root, &slope, meter)?;
        let selection = root.knapsack.select(&gains, root.open, meter)?;
        bound = bound.min(height + rise(&slope, &point, &start) + selection.total);
        let mut vertex = start.clone();
        for (at, share) in selection.shares {
            concave.add(positions[at], root.candidates[at], share, &mut vertex);
        }
        meter.spend(BISECTIONS as u64 * concave.tangent_cost())?;
        point = climb(concave, &point, &vertex, &mut slope);
    }
    Ok(bound)
}

/// The children's bounds. Each of up to `solves` passes works on the highest child.
pub fn bound_by_tangents(
    concave: &impl Concave,
    node: &Node,
    (solves, steps): (usize, usize),

    meter: &mut Meter,
) -> Result<Vec<f64>> {
    let mut children = node.inherited_bounds();
    let start = point_of(concave, node.sequence);
    let (mut point, mut slope) = (start.clone(), start.clone());
    let mut first = vec![0.0; children.len()];
    let mut solved = Vec::new();
    for step in 0..solves * steps {
        let height = concave.tangent(&point, &mut slope);
        let mut vertex = start.clone();
        concave.pick(node, &slope, &mut first, &mut vertex, meter)?;
        let rise = rise(&slope, &point, &vertex);
        for (child, first) in children.iter_mut().zip(&first) {
            *child = child.min(height + rise + first);
        }
        let highest = (0..children.len()).max_by(|&a, &b| children[a].total_cmp(&children[b]));
        let Some(highest) = highest.filter(|&child| children[child] > node.cutoff) else { break };
        let starts_solve = step % steps == 0;
        if starts_solve && solved.contains(&highest) {
            break;
        }
        solved.extend(starts_solve.then_some(highest));
        let item = node.candidates[solved[solved.len() - 1]];
        concave.add(node.sequence.len(), item, 1.0, &mut vertex);
        point = if starts_solve { vertex } else { climb(concave, &point, &vertex, &mut slope) };
        meter.spend(BISECTIONS as u64 * concave.tangent_cost() + 4 * children.len() as u64)?;
    }
    Ok(children)
}

fn rise(slope: &[f64], from: &[f64], to: &[f64]) -> f64 {
    slope.iter().zip(from).zip(to).map(|((slope, from), to)| slope * (to - from)).sum()
}

/// About the highest point between two others.
fn climb(concave: &impl Concave, from: &[f64], to: &[f64], slope: &mut [f64]) -> Vec<f64> {
    let (mut low, mut high, mut point) = (0.0, 1.0, from.to_vec());
    for _ in 0..BISECTIONS {
        let share = (low + high) / 2.0;
        for ((point, from), to) in point.iter_mut().zip(from).zip(to) {
            *point = (1.0 - share) * from + share * to;
        }
        concave.tangent(&point, slope);
        if rise(slope, from, to) > 0.0 { low = share } else { high = share }
    }
    point
}
