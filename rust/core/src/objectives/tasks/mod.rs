//! The expected share of tasks done, where an item's chance at a task depends on its position.

mod bound;
mod screen;

use super::shared::Probabilities;
use crate::gsemo::{Screened, Sieve};
use crate::run::Watch;
use crate::simd::{self, Doubles, GROUP, dot, with_width};
use crate::{Error, Halt, Item, Node, Objective, Order, Placement, Problem, Shape};

pub struct Tasks {
    stages: Vec<Probabilities>,
    items: usize,
    tasks: usize,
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
    fn row(&self, position: usize, item: Item) -> &[Doubles] {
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
    fn width(&self) -> usize {
        self.tasks.div_ceil(Doubles::LANES)
    }
}

impl Objective for Tasks {
    fn shape(&self) -> Shape {
        let stages = Some(self.stages.len());
        Shape {
            items: self.items,
            width: self.tasks,
            repeats: self.repeats,
            stages,
            order: Order::Free,
        }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        let total = simd::dispatch(
            #[inline(always)]
            || {
                let mut total = Doubles::default();
                for first in (0..self.width()).step_by(GROUP) {
                    total =
                        with_width!(self.width() - first, self.add_done(sequence, first, total));
                }
                total.sum()
            },
        );
        Ok(total / self.tasks as f64)
    }

    fn cost(&self, length: usize) -> u64 {
        (30 + length * (4 + 2 * self.width())) as u64
    }

    fn sieve(
        &self,
        problem: &Problem,
        watch: &mut Watch,
    ) -> Result<Option<Box<dyn Sieve + '_>>, Halt> {
        Ok(Some(Screened::boxed(screen::Jensen::new(self, problem, watch)?, problem)))
    }

    fn scan_cost(&self, _length: usize) -> Option<u64> {
        Some(6 + 3 * self.width() as u64)
    }

    fn scan(
        &self,
        base: &[Item],
        slot: usize,
        _: bool,
        items: &[Item],
        placements: &mut [Placement],
    ) {
        simd::dispatch(
            #[inline(always)]
            || {
                let mut done = vec![Doubles::default(); self.width()];
                for (position, &item) in base.iter().enumerate() {
                    let row = self.row(position + usize::from(position >= slot), item);
                    for (done, &p) in done.iter_mut().zip(row) {
                        *done = *done + (Doubles::splat(1.0) - *done) * p;
                    }
                }
                let others: f64 = done.iter().map(|done| done.sum()).sum();
                done.iter_mut().for_each(|done| *done = Doubles::splat(1.0) - *done);
                for (&item, placement) in items.iter().zip(placements) {
                    let score = (others + dot(&done, self.row(slot, item))) / self.tasks as f64;
                    *placement = Placement { score, slot };
                }
            },
        );
    }

    fn ceiling(&self, _k: usize) -> f64 {
        1.0
    }

    fn bound(&self, node: &Node, children: &mut [f64], watch: &mut Watch) -> Result<(), Halt> {
        bound::lower(self, node, children, watch)
    }
}
