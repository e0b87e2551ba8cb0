//! Bounds for objectives of the form G(sum over positions of a vector of position and item), G concave.
//!
//! Any tangent of G lies above it and is maximised one position at a time, so it bounds every child
//! of a node at once. Frank-Wolfe steps move the point of tangency to where the bound is lowest.

use crate::run::Watch;
use crate::{Halt, Item, Node};

pub trait Relaxation {
    fn coordinates(&self) -> usize;

    /// Adds the vector of an item at a position to `point`.
    fn add(&self, position: usize, item: Item, point: &mut [f64]);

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
        watch: &mut Watch,
    ) -> Result<(), Halt>;
}

/// Lowers the children's bounds. Each of up to `solves` passes works on the highest child.
pub fn bound_by_tangents(
    relaxation: &impl Relaxation,
    node: &Node,
    (solves, steps): (usize, usize),
    children: &mut [f64],
    watch: &mut Watch,
) -> Result<(), Halt> {
    let mut start = vec![0.0; relaxation.coordinates()];
    for (position, &item) in node.sequence.iter().enumerate() {
        relaxation.add(position, item, &mut start);
    }
    let (mut point, mut slope) = (start.clone(), start.clone());
    let mut first = vec![0.0; children.len()];
    let mut solved = Vec::new();
    for step in 0..solves * steps {
        let height = relaxation.tangent(&point, &mut slope);
        let mut vertex = start.clone();
        relaxation.pick(node, &slope, &mut first, &mut vertex, watch)?;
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
        relaxation.add(node.sequence.len(), node.candidates[solved[solved.len() - 1]], &mut vertex);
        point = if starts_solve { vertex } else { climb(relaxation, &point, &vertex, &mut slope) };
        watch.spend(BISECTIONS as u64 * relaxation.tangent_cost() + 4 * children.len() as u64)?;
    }
    Ok(())
}

const BISECTIONS: usize = 10;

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
