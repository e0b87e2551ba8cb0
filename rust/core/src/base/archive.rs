//! The sequences that no other beats on both value and length.

use serde::{Deserialize, Serialize};

use crate::Item;

/// A front with more items than this in all is thinned, since labelling it would outlast a time limit.
const FRONT_ITEMS: usize = 250_000;

/// One member in how many is kept of a front with this many items in all.
pub(crate) fn thinning_step(items: usize) -> usize {
    items.saturating_sub(1) / FRONT_ITEMS + 1
}

/// The indices of the members to report of a front with these lengths. The last is among them.
pub fn thinned(lengths: &[usize]) -> Vec<usize> {
    // A front that greedy has thinned already may be a little over.
    let step = thinning_step(lengths.iter().sum::<usize>() * 25 / 26);
    (lengths.len().saturating_sub(1) % step..lengths.len()).step_by(step).collect()
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scored {
    pub sequence: Vec<Item>,
    pub value: f64,
}

/// Members by rising length, and so by strictly rising value.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Archive {
    members: Vec<Scored>,
}

impl Archive {
    pub fn members(&self) -> &[Scored] {
        &self.members
    }

    /// The best member with at most `length` items.
    pub fn best_within(&self, length: usize) -> Option<&Scored> {
        self.members[..self.shorter_than(length + 1)].last()
    }

    fn shorter_than(&self, length: usize) -> usize {
        self.members.partition_point(|member| member.sequence.len() < length)
    }

    /// Adds a sequence that no member strictly dominates, in the place of those that it weakly does.
    pub fn insert(&mut self, sequence: &[Item], value: f64) {
        let start = self.shorter_than(sequence.len());
        let end = start + self.members[start..].partition_point(|member| member.value <= value);
        self.members.splice(start..end, [Scored { sequence: sequence.to_vec(), value }]);
    }

    /// Whether a sequence would be worth more than every member that is no longer.
    pub fn is_improved_by(&self, length: usize, value: f64) -> bool {
        self.best_within(length).is_none_or(|member| member.value < value)
    }

    /// Takes those of another archive's members that improve this one.
    pub fn absorb(&mut self, other: &Self) {
        for Scored { sequence, value } in other.members() {
            if self.is_improved_by(sequence.len(), *value) {
                self.insert(sequence, *value);
            }
        }
    }

    /// Whether an archive read from a checkpoint is in order, and holds only such sequences.
    pub fn is_valid(&self, is_allowed: impl Fn(&[Item]) -> bool) -> bool {
        let rising =
            |a: &Scored, b: &Scored| a.sequence.len() < b.sequence.len() && a.value < b.value;
        let valid = |member: &Scored| member.value < f64::INFINITY && is_allowed(&member.sequence);
        self.members.is_sorted_by(rising) && self.members.iter().all(valid)
    }
}

impl From<Vec<Scored>> for Archive {
    fn from(members: Vec<Scored>) -> Self {
        Self { members }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn weakly_dominates(a: &Scored, b: &Scored) -> bool {
        a.value >= b.value && a.sequence.len() <= b.sequence.len()
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn agrees_with_a_literal_list(
            offers in prop::collection::vec((prop::collection::vec(0..3u32, 0..7), -1..7i32), 1..80)
        ) {
            let mut archive = Archive::default();
            let mut list: Vec<Scored> = Vec::new();
            for (sequence, level) in offers {
                let value = if level < 0 { f64::NEG_INFINITY } else { f64::from(level) };
                let child = Scored { sequence, value };
                if !list.iter().any(|m| weakly_dominates(m, &child)) {
                    list.retain(|member| !weakly_dominates(&child, member));
                    list.push(child.clone());
                    list.sort_by_key(|member| member.sequence.len());
                }
                if archive.is_improved_by(child.sequence.len(), value) {
                    archive.insert(&child.sequence, value);
                }
                prop_assert_eq!(archive.members(), &list[..]);
            }
        }
    }
}
