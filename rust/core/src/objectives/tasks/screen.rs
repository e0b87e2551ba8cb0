//! By Jensen's inequality, the mean miss is at least exp(-sum over positions of the mean hazard).

use super::Tasks;
use crate::gsemo::Screen;
use crate::mutation::Edit;
use crate::objectives::shared::ShiftedSums;
use crate::run::Watch;
use crate::simd::Doubles;
use crate::{Halt, Item, Problem, Scored, memory};

pub struct Jensen {
    /// The mean over tasks of -log(1 - p), by position and item, rounded up.
    hazards: Vec<f32>,
    items: usize,
    margin: f64,
}

impl Jensen {
    pub fn new(tasks: &Tasks, problem: &Problem, watch: &mut Watch) -> Result<Self, Halt> {
        let stages = &tasks.stages[..tasks.stages.len().min(2 * problem.k)];
        memory::ensure(4 * stages.len() * tasks.items, "the screen")?;
        let mut hazards = Vec::with_capacity(stages.len() * tasks.items);
        for row in stages.iter().flat_map(|stage| stage.table.rows()) {
            watch.spend(20 * row.len() as u64)?;
            // One logarithm for many tasks. Sixteen misses of at least 2^-53 cannot underflow.
            let miss =
                |cells: &[Doubles]| cells.iter().flat_map(|cell| cell.0).map(|p| 1.0 - p).product();
            let total: f64 = row.chunks(2).map(|cells| -libm::log(miss(cells))).sum();
            hazards.push(((total / tasks.tasks as f64) as f32).next_up().max(f32::MIN_POSITIVE));
        }
        let margin = 4.0 * f64::EPSILON * (tasks.stages.len() + tasks.width() + 16) as f64;
        Ok(Self { hazards, items: tasks.items, margin })
    }

    #[inline(always)]
    fn term(&self, position: usize, item: Item) -> [f64; 1] {
        // A cap above the usual one reaches positions that have no entry.
        [self
            .hazards
            .get(position * self.items + item as usize)
            .map_or(1e3, |&hazard| hazard.into())]
    }
}

impl Screen for Jensen {
    type Notes = ShiftedSums<1>;

    fn note_bytes(&self, length: usize) -> usize {
        Self::Notes::bytes(length)
    }

    #[inline(always)]
    fn note(&self, member: &Scored, notes: &mut Self::Notes) {
        notes.fill(&member.sequence, |position, item| self.term(position, item));
    }

    fn cutoff(&self, bar: f64) -> f64 {
        -libm::log1p(self.margin - bar)
    }

    #[inline(always)]
    fn ceiling(&mut self, notes: &Self::Notes, _parent: &[Item], edits: &[Edit]) -> f64 {
        notes.ceiling(edits, |position, item| self.term(position, item))[0]
    }
}
