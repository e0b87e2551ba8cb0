//! The expected share of tasks done, where an item's chance at a task depends on its position.

mod bound;
mod fold;

use bound::Hazards;

use super::shared::{
    Folded, Probabilities, bound_by_tangents, bound_in_knapsack, gain_bounds_by_tangent,
};
use crate::objective::prelude::*;
use crate::simd::{self, Doubles, GROUP, with_width};

pub fn build(arguments: &Arguments, _: &mut Meter) -> Result<Arc<dyn Objective>> {
    let (probability, [_, items, tasks]) = arguments.array("probability")?;
    Ok(Arc::new(Tasks::new(probability, items, tasks, arguments.flag("repeats")?)?))
}

pub struct Tasks {
    pub(crate) stages: Vec<Probabilities>,
    pub(crate) items: usize,
    pub(crate) tasks: usize,
    repeats: bool,
}

impl Tasks {
    /// `probability` is laid out as (stages, items, tasks).
    pub fn new(
        probability: &[f64],
        items: usize,
        tasks: usize,
        repeats: bool,
    ) -> Result<Self, Error> {
        let stages =
            probability.chunks(items * tasks).map(|stage| Probabilities::new(stage, tasks));
        Ok(Self { stages: stages.collect::<Result<_, _>>()?, items, tasks, repeats })
    }

    #[inline(always)]
    pub(crate) fn row(&self, position: usize, item: Item) -> &[Doubles] {
        self.stages[position].table.row(item as usize)
    }

    /// Adds the chance that each task of some vectors is done. That, unlike the chance of a miss,
    /// keeps tiny probabilities.
    #[inline(always)]
    fn add_done<const WIDTH: usize>(
        &self,
        sequence: &[Item],
        first: usize,
        total: Doubles,
    ) -> Doubles {
        let mut done = [Doubles::default(); WIDTH];
        for (position, &item) in sequence.iter().enumerate() {
            for (done, &p) in done.iter_mut().zip(&self.row(position, item)[first..first + WIDTH]) {
                *done = *done + (Doubles::splat(1.0) - *done) * p;
            }
        }
        done.iter().fold(total, |total, &done| total + done)
    }

    #[inline(always)]
    pub(crate) fn width(&self) -> usize {
        self.tasks.div_ceil(Doubles::LANES)
    }
}

impl Objective for Tasks {
    fn shape(&self) -> Shape {
        let stages = Some(self.stages.len());
        Shape { width: self.tasks, repeats: self.repeats, stages, ..Shape::of(self.items) }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        let total = simd::vectorised!({
            let mut total = Doubles::default();
            for first in (0..self.width()).step_by(GROUP) {
                total = with_width!(self.width() - first, self.add_done(sequence, first, total));
            }
            total.sum()
        });
        Ok(total / self.tasks as f64)
    }

    fn cost(&self, length: usize) -> u64 {
        (30 + length * (4 + 2 * self.width())) as u64
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities::usual(self)
    }
}

impl Incremental for Tasks {
    fn state(&self, options: StateOptions) -> Result<Option<Box<dyn State + '_>>, Error> {
        Folded::boxed(self, options)
    }
}

impl Bounds for Tasks {
    fn trivial_bound(&self, _k: usize) -> f64 {
        1.0
    }

    fn gain_limits(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<GainLimits<'_>> {
        gain_bounds_by_tangent(&Hazards::new(self, node, evaluator)?, node, evaluator)
            .map(GainLimits::falling)
    }

    fn child_bounds(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<Vec<f64>> {
        let effort = if node.is_root { (2, 12) } else { (1, 3) };
        bound_by_tangents(&Hazards::new(self, node, evaluator)?, node, effort, evaluator)
    }
}

impl Relaxation for Tasks {
    fn root_bound(&self, root: Root, evaluator: &mut dyn Evaluator) -> Result<f64> {
        bound_in_knapsack(&Hazards::new(self, root.node, evaluator)?, root, evaluator)
    }
}
