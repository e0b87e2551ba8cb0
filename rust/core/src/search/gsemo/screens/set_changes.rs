//! What each item would add to a member, or take from it, where only the set matters.
//!
//! Working that out for every item is slow, so it waits until the member has lasted long enough for
//! the fine ceilings of its children to have cost as much.

use crate::Item;
use crate::search::gsemo::lookup::Lookup;
use crate::search::gsemo::mutation::Edit;

const MAX_ENTRIES: usize = 1 << 22;

pub struct SetChanges {
    items: u32,
    /// By key: the member's value with its margins, or infinity until the changes are known.
    values: Lookup<f64>,
    /// By key and item: the most that inserting it adds, and the least that deleting it takes.
    changes: Lookup<f32>,
    /// By key: the children to go before the changes are worked out.
    waits: Vec<usize>,
    /// Changes are kept in this unit, to fit single precision.
    unit: f64,
}

impl SetChanges {
    pub fn new(items: usize, unit: f64) -> Self {
        let (values, changes) = (Lookup::new(1, f64::INFINITY), Lookup::new(1, 0.0));
        let unit = unit.max(f64::MIN_POSITIVE);
        Self { items: items as u32, values, changes, waits: Vec::new(), unit }
    }

    pub fn bytes(&self, key: usize) -> usize {
        usize::from(self.fits(key)) * 8 * self.items as usize
    }

    fn fits(&self, key: usize) -> bool {
        2 * (key + 1) * self.items as usize <= MAX_ENTRIES
    }

    pub fn forget(&mut self, key: usize) {
        self.values.slice_mut(key, 1, f64::INFINITY)[0] = f64::INFINITY;
        self.waits.resize(self.waits.len().max(key + 1), 0);
        self.waits[key] = if self.fits(key) { 16 + self.items as usize / 4 } else { 0 };
    }

    /// Counts a child, and says whether it is time to [`learn`](Self::learn).
    #[inline(always)]
    pub fn is_due(&mut self, key: usize) -> bool {
        let wait = self.waits[key];
        self.waits[key] = wait.saturating_sub(1);
        wait == 1
    }

    /// `gains` are by item, and each of `losses` belongs to one of the member's positions.
    pub fn learn(
        &mut self,
        key: usize,
        member: &[Item],
        value: f64,
        gains: &[f64],
        losses: &[f64],
    ) {
        let (start, unit) = (2 * key * gains.len(), self.unit);
        let changes = self.changes.slice_mut(start, 2 * gains.len(), 0.0).as_chunks_mut().0;
        let rounded_up = |change: f64| ((change / unit) as f32).next_up().max(-f32::MAX);
        for (changes, &gain) in changes.iter_mut().zip(gains) {
            *changes = [rounded_up(gain).max(f32::MIN_POSITIVE), 0.0];
        }
        for (&item, loss) in member.iter().zip(losses) {
            changes[item as usize][1] = rounded_up(-loss);
        }
        self.values.set(key, value);
    }

    #[inline(always)]
    pub fn value(&self, key: u32) -> f64 {
        self.values.get(key)
    }

    /// Signed, and meaningless for an edit that came to nothing.
    #[inline(always)]
    pub fn change(&self, key: u32, edit: Edit) -> f64 {
        let pair = key.wrapping_mul(self.items).wrapping_add(edit.item);
        self.unit * f64::from(self.changes.get(pair.wrapping_mul(2) + u32::from(edit.deletes())))
    }
}
