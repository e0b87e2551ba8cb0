//! Good orders that differ from each other, to breed from. All workers share them.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::base::marks::Marks;
use crate::tolerance::exceeds;
use crate::{Item, Problem, Random, Scored};

/// A small population gets good answers early. Once it has converged it doubles, for better ones.
const SIZE: usize = 12;
/// A newcomer within this share of its mean distance from a member competes with that one.
const NEARNESS: f64 = 0.4;
/// A population that turns down this many in a row for each member has converged.
const STALE_REFUSALS: usize = 10;

/// By falling value.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Population {
    members: Vec<Scored>,
    /// The offers in a row that it has turned down.
    refusals: usize,
    has_converged: bool,
}

impl Population {
    pub fn members(&self) -> &[Scored] {
        &self.members
    }

    pub fn is_full(&self) -> bool {
        self.members.len() >= self.capacity()
    }

    fn capacity(&self) -> usize {
        if self.has_converged { 2 * SIZE } else { SIZE }
    }

    /// Two different members.
    pub fn parents(&self, random: &mut Random) -> Option<[&[Item]; 2]> {
        let count = Some(self.members.len()).filter(|&count| count > 1)?;
        let first = random.random_range(0..count);
        let second = (first + random.random_range(1..count)) % count;
        Some([first, second].map(|index| &self.members[index].sequence[..]))
    }

    /// A newcomer competes with the member most like it if they are close, and else with the worst.
    /// A population that has stopped changing starts anew from its best. Returns the work.
    pub fn offer(&mut self, newcomer: Scored, problem: Problem) -> u64 {
        let work = 4 * ((self.members.len() + 1) * newcomer.sequence.len()) as u64;
        let distances = self.distances(&newcomer.sequence, problem);
        let nearest = (0..distances.len()).min_by(|&a, &b| distances[a].total_cmp(&distances[b]));
        let mean = distances.iter().sum::<f64>() / distances.len().max(1) as f64;
        let twin = self.members.iter().position(|member| {
            !exceeds(member.value, newcomer.value) && !exceeds(newcomer.value, member.value)
        });
        let rival = nearest.filter(|&at| distances[at] <= NEARNESS * mean).or(twin);
        let rival = rival.or(self.is_full().then(|| self.members.len() - 1));
        if rival.is_some_and(|at| !exceeds(newcomer.value, self.members[at].value)) {
            self.refusals += 1;
            if self.refusals > STALE_REFUSALS * self.capacity() {
                self.members.truncate(1);
                (self.refusals, self.has_converged) = (0, true);
            }
            return work;
        }
        self.refusals = 0;
        rival.map(|at| self.members.remove(at));
        let place = self.members.partition_point(|member| member.value >= newcomer.value);
        self.members.insert(place, newcomer);
        work
    }

    /// To each member: the items that it does not share, and how far the others are displaced.
    fn distances(&self, sequence: &[Item], problem: Problem) -> Vec<f64> {
        Marks::with(problem.shape.items, |places| {
            sequence.iter().enumerate().for_each(|(position, &item)| places.set(item, position));
            let distance = |member: &Scored| {
                let apart = |(position, &item): (usize, &Item)| match places.get(item) {
                    Some(other) => position.abs_diff(other),
                    None => sequence.len(),
                };
                member.sequence.iter().enumerate().map(apart).sum::<usize>() as f64
            };
            self.members.iter().map(distance).collect()
        })
    }
}
