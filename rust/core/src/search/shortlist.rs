//! The items that have done well lately: a candidate list, for when trying all of them is dear.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::tuning::*;
use crate::{FeasibleSet, Item, Problem, Random};

/// The newest first.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Shortlist(Vec<Item>);

fn capacity(problem: Problem) -> usize {
    (SHORTLIST_PER_POSITION * problem.k).clamp(*SHORTLIST.start(), *SHORTLIST.end())
}

impl Shortlist {
    pub fn items(&self) -> &[Item] {
        &self.0
    }

    /// Begins with the items whose worths are highest.
    pub fn start_with(&mut self, mut worths: Vec<(Item, f64)>, problem: Problem) {
        let (falling, count) =
            (|a: &(Item, f64), b: &(Item, f64)| b.1.total_cmp(&a.1), capacity(problem));
        if worths.len() > count {
            worths.select_nth_unstable_by(count, falling);
            worths.truncate(count);
        }
        worths.sort_by(falling);
        self.0 = worths.into_iter().map(|(item, _)| item).collect();
    }

    /// Takes the best of some items that were priced in one place: those that fewer than a few others
    /// beat on both price and cost. Returns the work.
    pub fn learn(&mut self, items: &[Item], prices: &[f64], problem: Problem) -> u64 {
        let (mut leaders, mut work) = (Vec::<(Item, f64, f64)>::new(), 3 * items.len() as u64);
        // An item below this price is beaten by enough others, whatever it costs.
        let mut bar = f64::NEG_INFINITY;
        let cheapest = items.iter().map(|&item| problem.cost(item)).fold(f64::INFINITY, f64::min);
        for (&item, &price) in items.iter().zip(prices) {
            let cost = problem.cost(item);
            let beaters = || leaders.iter().filter(|other| other.1 >= price && other.2 <= cost);
            if price <= bar {
                continue;
            }
            work += leaders.len() as u64;
            if beaters().nth(SHORTLIST_LAYERS - 1).is_some() {
                bar = if cost == cheapest { price } else { bar };
            } else {
                leaders
                    .insert(leaders.partition_point(|other| other.1 >= price), (item, price, cost));
            }
        }
        let is_kept = |at: usize| {
            leaders[..at].iter().filter(|other| other.2 <= leaders[at].2).count() < SHORTLIST_LAYERS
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

    /// Mostly the shortlist, and now and then all allowed items.
    pub fn or_all<'a>(&'a self, feasible: &'a FeasibleSet, random: &mut Random) -> &'a [Item] {
        if self.0.is_empty() || random.random_ratio(1, UNLISTED_ODDS) {
            &feasible.allowed
        } else {
            &self.0
        }
    }
}
