//! The random moves that take a walker out of a local optimum.

use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};

use super::walker::{Phase, Walker};
use crate::mutation::{Draw, Parent, Pool};
use crate::run::Run;
use crate::{Item, Problem};

impl Walker {
    pub(super) fn start_descent(&mut self, problem: &Problem) {
        let position = self.random.random_range(problem.fixed()..=self.current.sequence.len());
        self.phase = Phase::Descend { position, failures: 0 };
    }

    pub(super) fn kick(&mut self, run: &Run) {
        let problem = run.problem;
        if self.current.value >= self.anchor.value || self.random.random_ratio(1, 8) {
            self.anchor = self.current.clone();
        } else if self.random.random_ratio(1, 8) {
            self.anchor = run.best().clone();
        }
        let [in_place, by_order] = self.wins.map(f64::from);
        self.reorders =
            self.random.random_bool((8.0 * (by_order + 1.0) / (in_place + 8.0)).clamp(0.05, 1.0));
        self.current = self.anchor.clone();
        let mut length = self.current.sequence.len();
        let count = self.strength(length - problem.fixed());
        match self.random.random_range(0..20) {
            0..10 => (0..count).for_each(|_| self.overwrite(problem)),
            10..13 => (0..count).for_each(|_| self.remove(problem)),
            13..16 => self.mutate_a_member(run),
            16..19 => self.restart(problem),
            _ => return self.phase = Phase::Explore { seed: self.random.next_u64() },
        }
        if self.random.random_ratio(1, 4) {
            length = self.random.random_range(length..=problem.k);
        }
        self.phase = Phase::Land { length };
    }

    /// How many positions to disturb: mostly a few.
    fn strength(&mut self, free: usize) -> usize {
        let most = if self.random.random_ratio(1, 4) { free.min(16) } else { free.min(3) };
        self.random.random_range(most.min(1)..=most)
    }

    fn random_position(&mut self, problem: &Problem) -> usize {
        self.random.random_range(problem.fixed()..self.current.sequence.len())
    }

    fn random_item(&mut self, problem: &Problem) -> Option<Item> {
        problem.insertable(&self.current.sequence, &self.barred).choose(&mut self.random).copied()
    }

    fn overwrite(&mut self, problem: &Problem) {
        let position = self.random_position(problem);
        match self.random_item(problem) {
            Some(item) => {
                self.barred.push(std::mem::replace(&mut self.current.sequence[position], item))
            }
            None => {
                let other = self.random_position(problem);
                self.current.sequence.swap(position, other);
            }
        }
    }

    fn remove(&mut self, problem: &Problem) {
        let position = self.random_position(problem);
        self.barred.push(self.current.sequence.remove(position));
    }

    /// GSEMO's step: a uniform member of the archive, mutated.
    fn mutate_a_member(&mut self, run: &Run) {
        let (problem, members) = (run.problem, run.front.members());
        let draw = loop {
            let draw = Draw(self.random.next_u64());
            if draw.has_more_than(0) {
                break draw;
            }
        };
        let sequence = &members[draw.parent(members.len())].sequence;
        let (pool, repeats) = (&Pool::new(problem, sequence), problem.shape.repeats);
        Parent { sequence, pool, fixed: problem.fixed(), repeats }
            .mutate(draw, &mut self.current.sequence);
        self.current.sequence.truncate(problem.k);
    }

    /// Starts afresh from one random item, or from a wholly random sequence.
    fn restart(&mut self, problem: &Problem) {
        let room = problem.k - problem.fixed();
        let count = if self.random.random_ratio(1, 3) {
            self.random.random_range(1..=room.min(64))
        } else {
            1
        };
        self.current.sequence.truncate(problem.fixed());
        for _ in 0..count {
            let item = self.random_item(problem);
            self.current.sequence.extend(item);
        }
    }
}
