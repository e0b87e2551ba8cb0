//! A candidate list (Glover 1989): the items that have done well lately, where trying all is dear.

use std::ops::RangeInclusive;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::{Item, Problem, Random};

/// It holds this many items for each position, within limits.
const PER_POSITION: usize = 8;
const CAPACITY: RangeInclusive<usize> = 32..=512;
/// A scan of all items adds this many layers of its best, by value and cost.
const LAYERS: usize = 4;

/// The newest first.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct CandidateList(Vec<Item>);

fn capacity(problem: Problem) -> usize {
    (PER_POSITION * problem.k).clamp(*CAPACITY.start(), *CAPACITY.end())
}

impl CandidateList {
    pub fn items(&self) -> &[Item] {
        &self.0
    }

    /// Begins with the items whose gains are highest.
    pub fn start_with(&mut self, mut gains: Vec<(Item, f64)>, problem: Problem) {
        let (falling, count) =
            (|a: &(Item, f64), b: &(Item, f64)| b.1.total_cmp(&a.1), capacity(problem));
        if gains.len() > count {
            gains.select_nth_unstable_by(count, falling);
            gains.truncate(count);
        }
        gains.sort_by(falling);
        self.0 = gains.into_iter().map(|(item, _)| item).collect();
    }

    /// Takes the best of some items that were evaluated in one place: those that fewer than a few others
    /// beat on both value and cost. Returns the work.
    pub fn learn(&mut self, items: &[Item], values: &[f64], problem: Problem) -> u64 {
        let (mut leaders, mut work) = (Vec::<(Item, f64, f64)>::new(), 3 * items.len() as u64);
        // An item below this value is beaten by enough others, whatever it costs.
        let mut bar = f64::NEG_INFINITY;
        let cheapest = items.iter().map(|&item| problem.cost(item)).fold(f64::INFINITY, f64::min);
        for (&item, &value) in items.iter().zip(values) {
            let cost = problem.cost(item);
            let beaters = || leaders.iter().filter(|other| other.1 >= value && other.2 <= cost);
            if value <= bar {
                continue;
            }
            work += leaders.len() as u64;
            if beaters().nth(LAYERS - 1).is_some() {
                bar = if cost == cheapest { value } else { bar };
            } else {
                leaders
                    .insert(leaders.partition_point(|other| other.1 >= value), (item, value, cost));
            }
        }
        let is_kept = |at: usize| {
            leaders[..at].iter().filter(|other| other.2 <= leaders[at].2).count() < LAYERS
        };
        let mut newest: Vec<Item> =
            (0..leaders.len()).filter(|&at| is_kept(at)).map(|at| leaders[at].0).collect();
        work += (leaders.len().pow(2) + newest.len() * self.0.len() / 4) as u64;
        self.0.retain(|item| !newest.contains(item));
        newest.append(&mut self.0);
        newest.truncate(capacity(problem));
        self.0 = newest;
        work
    }

    /// Moves an item to the front.
    pub fn promote(&mut self, item: Item, problem: Problem) {
        self.0.retain(|&other| other != item);
        self.0.insert(0, item);
        self.0.truncate(capacity(problem));
    }

    /// The nearer the front, the likelier.
    pub fn draw(&self, random: &mut Random) -> Option<Item> {
        let share: f64 = random.random();
        self.0.get((share * share.sqrt() * self.0.len() as f64) as usize).copied()
    }
}
