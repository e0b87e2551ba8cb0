//! Chooses what to add to the current solution, and where.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::current::LocalSearch;
use crate::{Item, Move, Moves, Result, simd};

/// The gains that are tested together for one that beats the best so far.
const BLOCK: usize = 32;
/// Where a slot is given a cost, that is the mean cost of an item times e to a power of up to this size.
const SLOT_COST_SPREAD: f64 = 2.0;
/// Where the order matters, this many items with the highest estimated gains are tried at each slot.
const PLACED_ITEMS: usize = 3;

/// Compares items by gain / (cost + the cost of a slot). With a slot for next to nothing that is by
/// gain for cost, which suits a tight budget. With a dear slot it is by gain, which suits few slots.
#[derive(Clone, Copy)]
pub struct Ratio {
    slot_cost: f64,
}

impl Ratio {
    #[inline(always)]
    pub fn divisor(self, cost: f64) -> f64 {
        cost + self.slot_cost
    }
}

impl LocalSearch<'_, '_> {
    /// Mostly by gain for cost, unless it is the slots that run out.
    pub fn random_ratio(&mut self) -> Ratio {
        let mean = self.problem.total_budget() / self.length().max(1) as f64;
        if !mean.is_normal() {
            return Ratio { slot_cost: 1.0 };
        }
        let are_slots_dear = (self.length() == self.problem.k) != self.now_and_then();
        let slot_cost = match are_slots_dear && self.shared.uses("slot costs") {
            true => {
                mean * libm::exp(self.random.random_range(-SLOT_COST_SPREAD..=SLOT_COST_SPREAD))
            }
            false => self.problem.negligible_cost(),
        };
        Ratio { slot_cost }
    }

    /// Whether there is a slot for an item, and no budget or quota keeps it out.
    pub fn has_room_for(&self, item: Item) -> bool {
        self.length() < self.problem.k && self.constraints.has_room_for(item)
    }

    /// The items that may be added for at most `cost`.
    pub fn open_items(&mut self, cost: f64) -> Result<Vec<Item>> {
        self.run.spend(2 * self.open_costs.len() as u64)?;
        let mut items = vec![0; self.open_costs.len() + 1];
        let mut count = 0;
        for (item, &open_cost) in self.open_costs.iter().enumerate() {
            items[count] = item as Item;
            count += usize::from(open_cost <= cost);
        }
        items.truncate(count);
        Ok(items)
    }

    /// One draw from the candidate list or from all items, unless the item may not be added.
    pub fn draw_item(&mut self, is_candidate: bool) -> Option<Item> {
        let listed = is_candidate.then(|| self.shared.candidates.draw(self.random)).flatten();
        let item = listed.or_else(|| self.problem.allowed.choose(self.random).copied());
        item.filter(|&item| self.is_open(item))
    }

    /// An item that may be added, as often from the candidate list as from all.
    pub fn random_item(&mut self) -> Option<Item> {
        (0..super::current::REPAIR_TRIES).find_map(|_| {
            let is_candidate = self.toss();
            self.draw_item(is_candidate)
        })
    }

    /// Puts the best of these items on the candidate list. They were evaluated last.
    pub fn learn_candidates(&mut self, items: &[Item]) -> Result {
        if !self.shared.uses("candidate list") {
            return Ok(());
        }
        self.run.spend(self.shared.candidates.learn(items, &self.values, self.problem))
    }

    /// Whether the state keeps every item's gain, so that the best item is found without evaluations.
    pub fn keeps_gains(&mut self) -> Result<bool> {
        Ok(self.evaluator.gains(self.run)?.is_some())
    }

    /// The open item with the best kept gain for its cost. `None` inside if there is none, and outside
    /// if the state keeps no gains. With `must_fit` there must be room for it.
    pub fn strongest(&mut self, ratio: Ratio, must_fit: bool) -> Result<Option<Option<Item>>> {
        let Self { evaluator, run, constraints, open_costs, random, .. } = self;
        let Some(gains) = evaluator.gains(run)? else { return Ok(None) };
        let (left, mut checks) = (if must_fit { constraints.budget_left() } else { f64::MAX }, 0);
        // Starting anywhere breaks ties at random.
        let first = random.random_range(0..gains.len().div_ceil(BLOCK)) * BLOCK;
        let found = simd::vectorised!({
            let (mut best, mut rate) = (None, f64::MIN);
            for start in (first..gains.len()).step_by(BLOCK).chain((0..first).step_by(BLOCK)) {
                let end = gains.len().min(start + BLOCK);
                let block = || gains[start..end].iter().zip(&open_costs[start..end]);
                let beats = |gain: f64, cost: f64, rate: f64| {
                    (cost <= left) & (gain > rate * ratio.divisor(cost))
                };
                if !block().fold(false, |any, (&gain, &cost)| any | beats(gain, cost, rate)) {
                    continue;
                }
                for ((&gain, &cost), item) in block().zip(start as Item..) {
                    if beats(gain, cost, rate) {
                        checks += 1;
                        if !must_fit || constraints.has_room_for(item) {
                            (best, rate) = (Some(item), gain / ratio.divisor(cost));
                        }
                    }
                }
            }
            best
        });
        run.spend(100 + gains.len() as u64 / 3 + 25 * checks)?;
        run.count(gains.len() as u64)?;
        Ok(Some(found))
    }

    /// The best insertion of an item among those that leave the least violation, and the value after it.
    pub fn best_placement(&mut self, item: Item) -> Result<(Move, f64)> {
        let at_the_end = Move::Insert { slot: self.length(), item };
        if !self.evaluator.order_matters() && !self.problem.has_rules() {
            return Ok((at_the_end, self.evaluator.value_after(at_the_end, self.run)?));
        }
        let moves = Moves::Placements { item, slots: self.problem.fixed()..self.length() + 1 };
        self.evaluate(&moves)?;
        let (mut best, mut least, mut checks) = ((at_the_end, f64::NEG_INFINITY), f64::INFINITY, 0);
        let unavoidable = self.constraints.violation_of_items_after(at_the_end);
        // From a random slot on, so that equal values spread the items.
        let first = self.random.random_range(0..self.values.len());
        for index in (first..self.values.len()).chain(0..first) {
            if self.values[index] > best.1 || least > unavoidable {
                checks += 1;
                let violation = self.constraints.violation_after(moves.get(index));
                if violation < least || violation == least && self.values[index] > best.1 {
                    (best, least) = ((moves.get(index), self.values[index]), violation);
                }
            }
        }
        self.run.spend(2 * self.values.len() as u64 + checks * self.constraints.move_cost())?;
        Ok(best)
    }

    /// The best insertion for its cost, and its gain. Without kept gains it looks at `all` items, or
    /// else at the candidate list.
    pub fn best_addition(&mut self, ratio: Ratio, all: bool) -> Result<Option<(Move, f64)>> {
        if self.length() == self.problem.k {
            return Ok(None);
        }
        let Some(mut next) = self.strongest(ratio, true)? else {
            return self.best_scanned(ratio, all);
        };
        let (value, mut tried, mut best) = (self.value()?, Vec::new(), None::<(Move, f64, f64)>);
        while let Some(item) = next {
            let (change, after) = self.best_placement(item)?;
            let rate = (after - value) / ratio.divisor(self.problem.cost(item));
            if best.is_none_or(|best| rate > best.2) {
                best = Some((change, after - value, rate));
            }
            if !self.evaluator.order_matters() || tried.len() + 1 == PLACED_ITEMS {
                break;
            }
            tried.push(item);
            self.set_tabu(item, true);
            next = self.strongest(ratio, true)?.flatten();
        }
        tried.into_iter().for_each(|item| self.set_tabu(item, false));
        Ok(best.map(|(change, gain, _)| (change, gain)))
    }

    /// Evaluates the items at one slot, and then the best of them at all slots.
    fn best_scanned(&mut self, ratio: Ratio, all: bool) -> Result<Option<(Move, f64)>> {
        let listed = self.shared.candidates.items();
        let all = all || listed.is_empty();
        let mut items = match all {
            true => self.open_items(self.constraints.budget_left())?,
            false => listed.iter().copied().filter(|&item| self.is_open(item)).collect(),
        };
        if self.problem.is_constrained() {
            self.run.spend(items.len() as u64 * 20)?;
            items.retain(|&item| self.constraints.has_room_for(item));
        }
        let Some(&sample) = items.choose(self.random) else { return Ok(None) };
        let slot = self.random_slot_for(sample);
        let value = Some(self.value()?).filter(|value| value.is_finite());
        self.evaluate(&Moves::Insertions { slot, items: &items })?;
        self.run.spend(3 * items.len() as u64)?;
        if all {
            self.learn_candidates(&items)?;
        }
        let rate = |at: usize| match value {
            Some(value) => (self.values[at] - value) / ratio.divisor(self.problem.cost(items[at])),
            None => self.values[at],
        };
        let rated = (0..items.len()).map(|at| (at, rate(at)));
        let (best, _) =
            rated.reduce(|a, b| if b.1 > a.1 { b } else { a }).expect("there are items");
        let (change, after) = match self.values[best].is_finite() {
            true if self.evaluator.order_matters() => self.best_placement(items[best])?,
            true => (Move::Insert { slot, item: items[best] }, self.values[best]),
            false => (Move::Insert { slot, item: sample }, f64::NEG_INFINITY),
        };
        Ok(Some((change, value.map_or(f64::INFINITY, |value| after - value))))
    }

    /// A random one of the slots at which an item breaks the rules least.
    fn random_slot_for(&mut self, item: Item) -> usize {
        let slots = self.problem.fixed()..self.length() + 1;
        let first = self.random.random_range(slots.clone());
        if !self.problem.has_rules() {
            return first;
        }
        let rated = (first..slots.end)
            .chain(slots.start..first)
            .map(|slot| (slot, self.constraints.violation_after(Move::Insert { slot, item })));
        rated.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(first, |best| best.0)
    }

    /// Adds the best items for as long as they gain, or the sequence is not feasible without them.
    pub fn fill(&mut self, ratio: Ratio, all: bool, mut added: impl FnMut(Item)) -> Result {
        while let Some((change, gain)) = self.best_addition(ratio, all)? {
            let value = self.value()?;
            let is_needed =
                || self.constraints.violation_after(change) < self.constraints.violation();
            if gain <= self.evaluator.tolerance(value) && !is_needed()
                || !self.constraints.has_travel_for(change)
            {
                break;
            }
            self.apply(change)?;
            added(change.added()[0]);
        }
        Ok(())
    }
}
