//! The value is concave in the tasks' total hazards, and those add up over positions.

use super::Tasks;
use crate::objectives::shared::{Relaxation, Table, bound_by_tangents};
use crate::run::Watch;
use crate::simd::{self, Doubles, dot};
use crate::{Halt, Item, Node};

pub fn lower(
    tasks: &Tasks,
    node: &Node,
    children: &mut [f64],
    watch: &mut Watch,
) -> Result<(), Halt> {
    let stages = tasks.stages[..node.sequence.len() + node.open].iter();
    let hazards = stages.map(|stage| stage.hazards(watch)).collect::<Result<_, _>>()?;
    let effort = if node.is_root { (2, 12) } else { (1, 3) };
    bound_by_tangents(&Hazards { hazards, tasks: tasks.tasks }, node, effort, children, watch)
}

struct Hazards<'a> {
    hazards: Vec<&'a Table>,
    tasks: usize,
}

impl Relaxation for Hazards<'_> {
    fn coordinates(&self) -> usize {
        self.tasks
    }

    fn add(&self, position: usize, item: Item, point: &mut [f64]) {
        let row = self.hazards[position].row(item as usize).iter().flat_map(|cell| cell.0);
        point.iter_mut().zip(row).for_each(|(total, hazard)| *total += hazard);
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
        watch: &mut Watch,
    ) -> Result<(), Halt> {
        let slope: Vec<_> = slope.chunks(Doubles::LANES).map(Doubles::padded).collect();
        let next = node.sequence.len();
        // The first open position comes last, so that its scores are the ones left in `first`.
        for position in (next..next + node.open).rev() {
            watch.spend((first.len() * (6 + 3 * slope.len())) as u64)?;
            simd::dispatch(
                #[inline(always)]
                || {
                    for (score, &item) in first.iter_mut().zip(node.candidates) {
                        *score = dot(&slope, self.hazards[position].row(item as usize));
                    }
                },
            );
            let best = first.iter().zip(node.candidates).max_by(|a, b| a.0.total_cmp(b.0));
            if let Some((_, &item)) = best.filter(|_| position > next) {
                self.add(position, item, rest);
            }
        }
        Ok(())
    }
}
