//! The assignment problem, which relaxes a tour to any set of cycles through all nodes.

use crate::{Meter, Result};

/// The costs of the steps among two or more nodes. Only the diagonal is infinite.
pub struct Costs {
    pub nodes: usize,
    pub cells: Vec<f64>,
}

impl Costs {
    pub fn row(&self, node: usize) -> &[f64] {
        &self.cells[node * self.nodes..][..self.nodes]
    }

    pub fn transposed(&self) -> Self {
        let nodes = self.nodes;
        Self {
            nodes,
            cells: (0..nodes * nodes).map(|at| self.row(at % nodes)[at / nodes]).collect(),
        }
    }

    /// Subtracts duals from the rows and the columns so that no cost is negative, and returns their
    /// sum. They come from shortest augmenting paths (Jonker and Volgenant 1987), until the work
    /// reaches `end`.
    pub fn reduce_by_assignment(&mut self, end: u64, meter: &mut Meter) -> Result<f64> {
        let nodes = self.nodes;
        let mut duals = vec![f64::INFINITY; nodes];
        for row in self.cells.chunks(nodes) {
            duals.iter_mut().zip(row).for_each(|(dual, &cost)| *dual = dual.min(cost));
        }
        let mut row_of = vec![None; nodes];
        for row in 0..nodes {
            if meter.work() < end {
                self.augment(row, &mut duals, &mut row_of, meter)?;
            }
        }
        let mut total: f64 = duals.iter().sum();
        for row in self.cells.chunks_mut(nodes) {
            row.iter_mut().zip(&duals).for_each(|(cost, dual)| *cost -= dual);
            let least = row.iter().copied().fold(f64::INFINITY, f64::min);
            row.iter_mut().for_each(|cost| *cost -= least);
            total += least;
        }
        meter.spend(4 * self.cells.len() as u64)?;
        Ok(total)
    }

    /// Assigns one more row by Dijkstra's algorithm over the columns, and updates the columns' duals.
    fn augment(
        &self,
        new: usize,
        duals: &mut [f64],
        row_of: &mut [Option<usize>],
        meter: &mut Meter,
    ) -> Result {
        let mut distances = vec![f64::INFINITY; self.nodes];
        // By column: the one before it on its path, and whether its distance is final.
        let (mut previous, mut is_settled) = (vec![None; self.nodes], vec![false; self.nodes]);
        let (mut row, mut via, mut offset) = (new, None, 0.0);
        let (mut column, reached) = loop {
            meter.spend(2 * self.nodes as u64)?;
            let mut nearest = (0, f64::INFINITY);
            for (column, cost) in self.row(row).iter().enumerate().filter(|at| !is_settled[at.0]) {
                if offset + cost - duals[column] < distances[column] {
                    (distances[column], previous[column]) = (offset + cost - duals[column], via);
                }
                // Of equals a free one, which ends the search.
                if distances[column] < nearest.1
                    || distances[column] == nearest.1 && row_of[column].is_none()
                {
                    nearest = (column, distances[column]);
                }
            }
            let Some(next) = row_of[nearest.0] else { break nearest };
            is_settled[nearest.0] = true;
            (row, via) = (next, Some(nearest.0));
            offset = nearest.1 - (self.row(next)[nearest.0] - duals[nearest.0]);
        };
        for column in (0..self.nodes).filter(|&column| is_settled[column]) {
            duals[column] += distances[column] - reached;
        }
        while let Some(before) = previous[column] {
            row_of[column] = row_of[before];
            column = before;
        }
        row_of[column] = Some(new);
        Ok(())
    }
}
