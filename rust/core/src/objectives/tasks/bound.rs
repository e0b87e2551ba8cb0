//! The value is concave in the tasks' total hazards, and those add up over positions.

use super::Tasks;
use crate::objective::prelude::*;
use crate::objectives::shared::{Concave, Table};
use crate::simd::{self, Doubles, dot};

pub struct Hazards<'a> {
    hazards: Vec<&'a Table>,
    tasks: usize,
}

impl<'a> Hazards<'a> {
    /// For the positions that a node can reach.
    pub fn new(tasks: &'a Tasks, node: &Node, meter: &mut Meter) -> Result<Self> {
        let stages = tasks.stages[..node.sequence.len() + node.open].iter();
        let hazards = stages.map(|stage| stage.hazards(meter)).collect::<Result<_, _>>()?;
        Ok(Self { hazards, tasks: tasks.tasks })
    }

    /// Writes the slope times the hazards of each candidate at a position.
    fn score(
        &self,
        (node, position): (&Node, usize),
        slope: &[Doubles],
        scores: &mut [f64],
        meter: &mut Meter,
    ) -> Result {
        meter.spend((scores.len() * (6 + 3 * slope.len())) as u64)?;
        simd::vectorised!({
            for (score, &item) in scores.iter_mut().zip(node.candidates) {
                *score = dot(slope, self.hazards[position].row(item as usize));
            }
        });
        Ok(())
    }
}

impl Concave for Hazards<'_> {
    fn coordinates(&self) -> usize {
        self.tasks
    }

    fn add(&self, position: usize, item: Item, share: f64, point: &mut [f64]) {
        let row = self.hazards[position].row(item as usize).iter().flat_map(|cell| cell.0);
        point.iter_mut().zip(row).for_each(|(total, hazard)| *total += share * hazard);
    }

    fn tangent(&self, point: &[f64], slope: &mut [f64]) -> f64 {
        let (share, mut height) = (1.0 / self.tasks as f64, 0.0);
        for (&hazard, slope) in point.iter().zip(slope) {
            height -= libm::expm1(-hazard);
            *slope = share * libm::exp(-hazard);
        }
        share * height
    }

    fn tangent_cost(&self) -> u64 {
        30 * self.tasks as u64
    }

    fn pick(
        &self,
        node: &Node,
        slope: &[f64],
        first: &mut [f64],
        rest: &mut [f64],
        meter: &mut Meter,
    ) -> Result {
        let slope: Vec<_> = slope.chunks(Doubles::LANES).map(Doubles::padded).collect();
        let next = node.sequence.len();
        // The first open position comes last, so that its scores are the ones left in `first`.
        for position in (next..next + node.open).rev() {
            self.score((node, position), &slope, first, meter)?;
            let best = first.iter().zip(node.candidates).max_by(|a, b| a.0.total_cmp(b.0));
            if let Some((_, &item)) = best.filter(|_| position > next) {
                self.add(position, item, 1.0, rest);
            }
        }
        Ok(())
    }

    fn best_positions(
        &self,
        node: &Node,
        slope: &[f64],
        meter: &mut Meter,
    ) -> Result<(Vec<f64>, Vec<usize>)> {
        let slope: Vec<_> = slope.chunks(Doubles::LANES).map(Doubles::padded).collect();
        let (next, mut scores) = (node.sequence.len(), vec![0.0; node.candidates.len()]);
        let (mut most, mut positions) = (scores.clone(), vec![next; scores.len()]);
        for position in next..next + node.open {
            self.score((node, position), &slope, &mut scores, meter)?;
            for (at, &score) in scores.iter().enumerate() {
                if score > most[at] {
                    (most[at], positions[at]) = (score, position);
                }
            }
        }
        Ok((most, positions))
    }
}
