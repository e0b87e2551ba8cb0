//! Bounds for objectives of the form G(sum over positions of a vector of position and item), G concave.
//!
//! Any tangent of G lies above it and is maximised one position at a time, so it bounds every child
//! of a node at once. Frank-Wolfe steps move the point of tangency to where the bound is lowest.

use crate::{Halt, Item, Meter, Node};

/// A step need only be right to about a thousandth.
const BISECTIONS: usize = 10;
/// Frank-Wolfe gains little after so many steps.
const MOST_STEPS: usize = 60;

pub trait Relaxation {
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
        meter: &mut dyn Meter,
    ) -> Result<(), Halt>;

    /// For each candidate, the most that the slope times its vector is at any open position, and
    /// that position.
    fn best_positions(
        &self,
        node: &Node,
        slope: &[f64],
        meter: &mut dyn Meter,
    ) -> Result<(Vec<f64>, Vec<usize>), Halt>;
}

fn point_of(relaxation: &impl Relaxation, sequence: &[Item]) -> Vec<f64> {
    let mut point = vec![0.0; relaxation.coordinates()];
    for (position, &item) in sequence.iter().enumerate() {
        relaxation.add(position, item, 1.0, &mut point);
    }
    point
}

/// The candidates' worths by the tangent at the node itself.
pub fn worths_by_tangent(
    relaxation: &impl Relaxation,
    node: &Node,
    meter: &mut dyn Meter,
) -> Result<Vec<f64>, Halt> {
    let mut slope = vec![0.0; relaxation.coordinates()];
    relaxation.tangent(&point_of(relaxation, node.sequence), &mut slope);
    Ok(relaxation.best_positions(node, &slope, meter)?.0)
}

/// Frank-Wolfe steps over what fits the root's room, with each item at the position that suits it.
pub fn bound_in_room(
    relaxation: &impl Relaxation,
    root: &Node,
    allowance: u64,
    meter: &mut dyn Meter,
) -> Result<f64, Halt> {
    let (start, end) = (point_of(relaxation, root.sequence), meter.work() + allowance);
    let (mut point, mut slope, mut bound) = (start.clone(), start.clone(), f64::INFINITY);
    for _ in 0..MOST_STEPS {
        if !root.room.is_tight() || bound <= root.floor || meter.work() > end {
            break;
        }
        let height = relaxation.tangent(&point, &mut slope);
        let (worths, positions) = relaxation.best_positions(root, &slope, meter)?;
        let selection = root.room.select(&worths, root.open, meter)?;
        bound = bound.min(height + rise(&slope, &point, &start) + selection.total);
        let mut vertex = start.clone();
        for (at, share) in selection.shares {
            relaxation.add(positions[at], root.candidates[at], share, &mut vertex);
        }
        meter.spend(BISECTIONS as u64 * relaxation.tangent_cost())?;
        point = climb(relaxation, &point, &vertex, &mut slope);
    }
    Ok(bound)
}

/// Lowers the children's bounds. Each of up to `solves` passes works on the highest child.
pub fn bound_by_tangents(
    relaxation: &impl Relaxation,
    node: &Node,
    (solves, steps): (usize, usize),
    children: &mut [f64],
    meter: &mut dyn Meter,
) -> Result<(), Halt> {
    let start = point_of(relaxation, node.sequence);
    let (mut point, mut slope) = (start.clone(), start.clone());
    let mut first = vec![0.0; children.len()];
    let mut solved = Vec::new();
    for step in 0..solves * steps {
        let height = relaxation.tangent(&point, &mut slope);
        let mut vertex = start.clone();
        relaxation.pick(node, &slope, &mut first, &mut vertex, meter)?;
        let rise = rise(&slope, &point, &vertex);
        for (child, first) in children.iter_mut().zip(&first) {
            *child = child.min(height + rise + first);
        }
        let highest = (0..children.len()).max_by(|&a, &b| children[a].total_cmp(&children[b]));
        let Some(highest) = highest.filter(|&child| children[child] > node.floor) else { break };
        let starts_solve = step % steps == 0;
        if starts_solve && solved.contains(&highest) {
            break;
        }
        solved.extend(starts_solve.then_some(highest));
        relaxation.add(
            node.sequence.len(),
            node.candidates[solved[solved.len() - 1]],
            1.0,
            &mut vertex,
        );
        point = if starts_solve { vertex } else { climb(relaxation, &point, &vertex, &mut slope) };
        meter.spend(BISECTIONS as u64 * relaxation.tangent_cost() + 4 * children.len() as u64)?;
    }
    Ok(())
}

fn rise(slope: &[f64], from: &[f64], to: &[f64]) -> f64 {
    slope.iter().zip(from).zip(to).map(|((slope, from), to)| slope * (to - from)).sum()
}

/// About the highest point between two others.
fn climb(relaxation: &impl Relaxation, from: &[f64], to: &[f64], slope: &mut [f64]) -> Vec<f64> {
    let (mut low, mut high, mut point) = (0.0, 1.0, from.to_vec());
    for _ in 0..BISECTIONS {
        let share = (low + high) / 2.0;
        for ((point, from), to) in point.iter_mut().zip(from).zip(to) {
            *point = (1.0 - share) * from + share * to;
        }
        relaxation.tangent(&point, slope);
        if rise(slope, from, to) > 0.0 { low = share } else { high = share }
    }
    point
}
