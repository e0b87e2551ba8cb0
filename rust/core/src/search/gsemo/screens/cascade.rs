//! The rough ceiling looks at a child's set of items alone, as if it were in its best order.
//!
//! With rewards that are not negative, that value is submodular: insertions add at most the sum of
//! their own gains, and deletions take at least the sum of their own losses, less the share of them
//! that the inserted items can make good. The fine ceiling is the [`Telescope`].

use std::hint::select_unpredictable as select;

use super::Screen;
use super::set_changes::SetChanges;
use super::telescope::{Telescope, rounding};
use crate::objectives::Cascade;
use crate::search::gsemo::lookup::Lookup;
use crate::search::gsemo::mutation::Edit;
use crate::simd::{self, Doubles};
use crate::{Item, Meter, Result, Scored};

pub struct Screens<'a> {
    cascade: &'a Cascade,
    fixed: usize,
    telescope: Telescope<'a>,
    changes: SetChanges,
    /// By key: the member's items. A tie often only reorders them, which changes nothing here.
    sets: Vec<Vec<Item>>,
    /// By item; all zero between two uses.
    counts: Vec<i32>,
    /// By item: its lowest chance of a miss, rounded down.
    least_miss: Lookup<f32>,
}

impl<'a> Screens<'a> {
    pub fn new(cascade: &'a Cascade, fixed: usize, meter: &mut Meter) -> Result<Self> {
        let (telescope, items) = (Telescope::new(cascade, meter)?, cascade.reward.len());
        let mut least_miss = Lookup::new(items, 0.0);
        for (item, row) in cascade.probability.table.rows().enumerate() {
            let most = row.iter().flat_map(|cell| cell.0).fold(0.0, f64::max);
            least_miss.set(item, (1.0 - most) as f32 * (1.0 - f32::EPSILON));
        }
        let sets = vec![Vec::new(); telescope.longest() + 1];
        let (changes, counts) = (SetChanges::new(items, cascade.range.1), vec![0; items]);
        Ok(Self { cascade, fixed, telescope, changes, sets, counts, least_miss })
    }

    /// As the member with its key before it. Counting is quicker than sorting.
    fn has_same_items(&mut self, key: usize, sequence: &[Item]) -> bool {
        let (old, counts) = (&self.sets[key], &mut self.counts);
        let total = |items: &[Item]| items.iter().fold(0, |total: Item, &i| total.wrapping_add(i));
        if old.len() != sequence.len() || total(old) != total(sequence) {
            return false;
        }
        old.iter().for_each(|&item| counts[item as usize] += 1);
        sequence.iter().for_each(|&item| counts[item as usize] -= 1);
        let is_same = sequence.iter().all(|&item| counts[item as usize] == 0);
        old.iter().chain(sequence).for_each(|&item| counts[item as usize] = 0);
        is_same
    }

    #[inline(never)]
    fn learn_changes(&mut self, key: usize) {
        let (cascade, sorted) = (self.cascade, &mut self.sets[key]);
        sorted[self.fixed..].sort_unstable_by_key(|&item| cascade.rank[item as usize]);
        let (value, losses) = simd::vectorised!(cascade.losses(cascade.weights.clone(), sorted));
        // For the two values, and twice more for the gains and losses.
        let value = value + 3.0 * rounding(cascade, sorted.len());
        let gains = simd::vectorised!(gains(cascade, sorted, self.fixed));
        self.changes.learn(key, sorted, value, &gains, &losses);
    }
}

/// By item, what it adds at its place in a sorted sequence.
#[inline(always)]
fn gains(cascade: &Cascade, sorted: &[Item], fixed: usize) -> Vec<f64> {
    // By slot: the weight of each topic that is open there, and what the rest is worth on it.
    let width = cascade.weights.len();
    let (mut opens, mut rests) = (cascade.weights.clone(), vec![Doubles::default(); width]);
    for (&early, &late) in sorted.iter().zip(sorted.iter().rev()) {
        let end = opens.len();
        opens.extend_from_within(end - width..);
        rests.extend_from_within(end - width..);
        cascade.pass(early, &mut opens[end..]);
        cascade.prepend(late, &mut rests[end..]);
    }
    let ranks: Vec<u32> = sorted[fixed..].iter().map(|&item| cascade.rank[item as usize]).collect();
    let mut gains = vec![0.0; cascade.reward.len()];
    for (item, total) in gains.iter_mut().enumerate() {
        let slot = fixed + ranks.partition_point(|&rank| rank <= cascade.rank[item]);
        let (open, rest) = (&opens[slot * width..], &rests[(sorted.len() - slot) * width..]);
        *total = cascade.gain(item as Item, open, rest);
    }
    gains
}

impl Screen for Screens<'_> {
    fn longest(&self) -> usize {
        self.telescope.longest()
    }

    fn note_bytes(&self, key: usize) -> usize {
        self.telescope.note_bytes(key) + self.changes.bytes(key)
    }

    #[inline(always)]
    fn note(&mut self, key: usize, member: &Scored) {
        self.telescope.note(key, member);
        let sequence = &member.sequence;
        if sequence.is_empty() || !self.has_same_items(key, sequence) {
            self.changes.forget(key);
            self.sets[key].clone_from(sequence);
        }
    }

    #[inline(always)]
    fn rough(&self, key: u32, edits: &[Edit]) -> f64 {
        let (mut gained, mut lost, mut share) = (0.0, 0.0, 1.0);
        for &edit in edits {
            let change = self.changes.change(key, edit);
            gained += select(edit.inserts(), change, 0.0);
            lost += select(edit.deletes(), change, 0.0);
            share *= select(edit.inserts(), f64::from(self.least_miss.get(edit.item)), 1.0);
        }
        self.changes.value(key) + (gained + share * lost)
    }

    #[inline(always)]
    fn fine(&mut self, key: usize, _parent: &[Item], edits: &[Edit]) -> f64 {
        if self.cascade.range.0 >= 0.0 && self.changes.is_due(key) {
            self.learn_changes(key);
        }
        self.telescope.ceiling(key, edits)
    }
}
