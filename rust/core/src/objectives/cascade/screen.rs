//! The rough ceiling looks at a child's set of items alone, as if it were in its best order.
//!
//! With rewards that are not negative, that value is submodular: insertions add at most the sum of
//! their own gains, and deletions take at least the sum of their own losses, less the share of them
//! that the inserted items can make good. The fine ceiling is the [`Telescope`].

use std::hint::select_unpredictable as select;

use super::Cascade;
use super::telescope::Telescope;
use crate::gsemo::Screen;
use crate::lookup::Lookup;
use crate::mutation::Edit;
use crate::objectives::shared::SetChanges;
use crate::run::Watch;
use crate::{Halt, Item, Scored, simd};

pub struct Screens<'a> {
    cascade: &'a Cascade,
    fixed: usize,
    telescope: Telescope<'a>,
    changes: SetChanges,
    /// By length: the member in its best order. A tie often only reorders it, which changes nothing here.
    sorted: Vec<Vec<Item>>,
    /// By item: its lowest chance of a miss, rounded down.
    least_miss: Lookup<f32>,
}

impl<'a> Screens<'a> {
    pub fn new(cascade: &'a Cascade, fixed: usize, watch: &mut Watch) -> Result<Self, Halt> {
        let (telescope, items) = (Telescope::new(cascade, watch)?, cascade.reward.len());
        let mut least_miss = Lookup::new(items, 0.0);
        for (item, row) in cascade.probability.table.rows().enumerate() {
            let most = row.iter().flat_map(|cell| cell.0).fold(0.0, f64::max);
            least_miss.set(item, (1.0 - most) as f32 * (1.0 - f32::EPSILON));
        }
        let sorted = vec![Vec::new(); telescope.longest() + 1];
        Ok(Self {
            cascade,
            fixed,
            telescope,
            changes: SetChanges::new(items, cascade.range.1),
            sorted,
            least_miss,
        })
    }

    #[inline(never)]
    fn learn_changes(&mut self, length: usize) {
        let (cascade, sorted) = (self.cascade, &self.sorted[length]);
        let (value, losses) = simd::dispatch(
            #[inline(always)]
            || cascade.losses(cascade.weights.clone(), sorted),
        );
        // For the two values, and twice more for the gains and losses.
        let value = value + 3.0 * cascade.rounding(length);
        self.changes.learn(cascade, sorted, self.fixed, value, &losses);
    }
}

impl Screen for Screens<'_> {
    fn longest(&self) -> usize {
        self.telescope.longest()
    }

    fn note_bytes(&self, length: usize) -> usize {
        self.telescope.note_bytes(length) + self.changes.bytes(length)
    }

    #[inline(always)]
    fn note(&mut self, member: &Scored) {
        self.telescope.note(member);
        let (mut sorted, length) = (member.sequence.clone(), member.sequence.len());
        sorted[self.fixed..].sort_unstable_by_key(|&item| self.cascade.rank[item as usize]);
        if sorted != self.sorted[length] || length == 0 {
            self.changes.forget(length);
            self.sorted[length] = sorted;
        }
    }

    #[inline(always)]
    fn rough(&self, length: u32, edits: &[Edit]) -> f64 {
        let (mut gained, mut lost, mut share) = (0.0, 0.0, 1.0);
        for &edit in edits {
            let change = self.changes.change(length, edit);
            gained += select(edit.inserts(), change, 0.0);
            lost += select(edit.deletes(), change, 0.0);
            share *= select(edit.inserts(), f64::from(self.least_miss.get(edit.item)), 1.0);
        }
        self.changes.value(length) + (gained + share * lost)
    }

    #[inline(always)]
    fn fine(&mut self, parent: &[Item], edits: &[Edit]) -> f64 {
        if self.cascade.range.0 >= 0.0 && self.changes.is_due(parent.len()) {
            self.learn_changes(parent.len());
        }
        self.telescope.ceiling(parent.len(), edits)
    }
}
