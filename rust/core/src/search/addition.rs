//! Chooses what to add to a cursor's sequence and where, and what to drop from it.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::cursor::Cursor;
use super::tuning::*;
use crate::{Halt, Item, Meter, Move, Moves, simd};

/// The gains that are tested together for one that beats the best so far.
const BLOCK: usize = 32;

/// Items are compared by gain / (cost + this). Near zero that is by gain for cost, which suits a
/// tight budget; a large one is by gain alone, which suits few slots.
#[derive(Clone, Copy)]
pub struct SlotCost(f64);

impl SlotCost {
    #[inline]
    pub fn rate(self, gain: f64, cost: f64) -> f64 {
        gain / (cost + self.0)
    }
}

impl Cursor<'_, '_> {
    /// Mostly by gain for cost, unless it is the slots that run out.
    pub fn random_slot_cost(&mut self) -> SlotCost {
        let mean = self.problem.total_budget() / self.length().max(1) as f64;
        let odds = SLOT_COST_CHANCE[usize::from(self.length() < self.problem.k)];
        let multiple = match self.random.random_bool(odds) {
            true => libm::exp(self.random.random_range(SLOT_COST_POWERS)),
            // Just enough to rank free items by their gains.
            false => 1e-9,
        };
        SlotCost(if mean.is_normal() { mean * multiple } else { 1.0 })
    }

    /// The items that may be added for at most `cost`.
    pub fn open_items(&mut self, cost: f64) -> Result<Vec<Item>, Halt> {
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

    /// An item that may be added, as often from the shortlist as from all.
    pub fn random_item(&mut self) -> Option<Item> {
        (0..REPAIR_TRIES).find_map(|_| {
            let listed = self.random.random_bool(0.5).then(|| self.shortlist.draw(self.random));
            let item =
                listed.flatten().or_else(|| self.problem.allowed.choose(self.random).copied())?;
            self.is_open(item).then_some(item)
        })
    }

    /// The open item with the best kept gain for its cost, and that gain. `None` inside if there is
    /// none, and outside if the state keeps no gains. With `must_fit` there must be room for it.
    pub fn strongest(
        &mut self,
        slot_cost: SlotCost,
        must_fit: bool,
    ) -> Result<Option<Option<(Item, f64)>>, Halt> {
        let Self { state, run, tracker, open_costs, random, .. } = self;
        let Some(gains) = state.gains(*run)? else { return Ok(None) };
        let (left, mut checks) = (if must_fit { tracker.budget_left() } else { f64::MAX }, 0);
        // Starting anywhere breaks ties at random.
        let first = random.random_range(0..gains.len().div_ceil(BLOCK)) * BLOCK;
        let found = simd::dispatch(
            #[inline(always)]
            || {
                let (mut best, mut rate) = (None, f64::MIN);
                for start in (first..gains.len()).step_by(BLOCK).chain((0..first).step_by(BLOCK)) {
                    let end = gains.len().min(start + BLOCK);
                    let block = || gains[start..end].iter().zip(&open_costs[start..end]);
                    let beats = |gain: f64, cost: f64, rate: f64| {
                        (cost <= left) & (gain > rate * (cost + slot_cost.0))
                    };
                    if !block().fold(false, |any, (&gain, &cost)| any | beats(gain, cost, rate)) {
                        continue;
                    }
                    for ((&gain, &cost), item) in block().zip(start as Item..) {
                        if beats(gain, cost, rate) {
                            checks += 1;
                            if !must_fit || tracker.has_room_for(item) {
                                (best, rate) = (Some((item, gain)), slot_cost.rate(gain, cost));
                            }
                        }
                    }
                }
                best
            },
        );
        let items = gains.len();
        run.spend(100 + items as u64 / 3 + 25 * checks)?;
        self.count(items)?;
        Ok(Some(found))
    }

    /// The best insertion of an item, among those that leave the least violation.
    pub fn placement(&mut self, item: Item) -> Result<(Move, f64), Halt> {
        let slots = self.problem.fixed()..self.length() + 1;
        let at_the_end = Move::Insert { slot: self.length(), item };
        if !self.state.order_matters() && !self.problem.has_rules() {
            self.count(1)?;
            return Ok((at_the_end, self.state.price(at_the_end, self.run)?));
        }
        let moves = Moves::Placements { item, slots };
        self.price_all(&moves)?;
        let (mut best, mut least, mut checks) = ((at_the_end, f64::NEG_INFINITY), f64::INFINITY, 0);
        let floor = self.tracker.violation_of_items_after(at_the_end);
        // From a random slot on, so that equal prices spread the items.
        let first = self.random.random_range(0..self.prices.len());
        for index in (first..self.prices.len()).chain(0..first) {
            if self.prices[index] > best.1 || least > floor {
                checks += 1;
                let violation = self.tracker.violation_after(moves.get(index));
                if violation < least || violation == least && self.prices[index] > best.1 {
                    (best, least) = ((moves.get(index), self.prices[index]), violation);
                }
            }
        }
        self.run.spend(2 * self.prices.len() as u64 + checks * self.tracker.move_cost())?;
        Ok(best)
    }

    /// The best insertion for its cost, and its gain. Without kept gains it looks at `all` items, or
    /// else at those on the shortlist.
    pub fn best_addition(
        &mut self,
        slot_cost: SlotCost,
        all: bool,
    ) -> Result<Option<(Move, f64)>, Halt> {
        if self.length() == self.problem.k {
            return Ok(None);
        }
        let Some(first) = self.strongest(slot_cost, true)? else {
            return self.best_scanned(slot_cost, all);
        };
        let (value, mut tried) = (self.value()?, Vec::new());
        let (mut next, mut best) = (first, None::<(Move, f64, f64)>);
        while let Some((item, _)) = next {
            let (change, price) = self.placement(item)?;
            let rate = slot_cost.rate(price - value, self.problem.cost(item));
            if best.is_none_or(|best| rate > best.2) {
                best = Some((change, price - value, rate));
            }
            if !self.state.order_matters() || tried.len() + 1 == PLACED_ITEMS {
                break;
            }
            tried.push(item);
            self.set_barred(item, true);
            next = self.strongest(slot_cost, true)?.flatten();
        }
        tried.into_iter().for_each(|item| self.set_barred(item, false));
        Ok(best.map(|(change, gain, _)| (change, gain)))
    }

    fn best_scanned(
        &mut self,
        slot_cost: SlotCost,
        all: bool,
    ) -> Result<Option<(Move, f64)>, Halt> {
        let all = all || self.shortlist.items().is_empty();
        let mut items = match all {
            true => self.open_items(self.tracker.budget_left())?,
            false => self.shortlist.items().iter().copied().filter(|&i| self.is_open(i)).collect(),
        };
        if self.problem.is_constrained() {
            self.run.spend(items.len() as u64 * 20)?;
            items.retain(|&item| self.tracker.has_room_for(item));
        }
        let Some(&sample) = items.choose(self.random) else { return Ok(None) };
        // All items are tried at one slot: a random one that suits the rules.
        let slots = self.problem.fixed()..self.length() + 1;
        let first = self.random.random_range(slots.clone());
        let violation =
            |&slot: &usize| self.tracker.violation_after(Move::Insert { slot, item: sample });
        let tried = (first..slots.end).chain(slots.start..first);
        let tried = tried.take(if self.problem.has_rules() { usize::MAX } else { 1 });
        let slot = tried.min_by(|a, b| violation(a).total_cmp(&violation(b))).unwrap_or(first);
        let value = Some(self.value()?).filter(|value| value.is_finite());
        self.price_all(&Moves::Insertions { slot, items: &items })?;
        self.run.spend(3 * items.len() as u64)?;
        if all {
            self.run.spend(self.shortlist.learn(&items, &self.prices, self.problem))?;
        }
        let rate = |at: usize| match value {
            Some(value) => slot_cost.rate(self.prices[at] - value, self.problem.cost(items[at])),
            None => self.prices[at],
        };
        let rated = (0..items.len()).map(|at| (at, rate(at)));
        let (best, _) =
            rated.reduce(|a, b| if b.1 > a.1 { b } else { a }).expect("there are items");
        let (change, price) = match self.prices[best].is_finite() {
            true if self.state.order_matters() => self.placement(items[best])?,
            true => (Move::Insert { slot, item: items[best] }, self.prices[best]),
            false => (Move::Insert { slot, item: sample }, f64::NEG_INFINITY),
        };
        Ok(Some((change, value.map_or(f64::INFINITY, |value| price - value))))
    }

    /// Adds the best items for as long as they gain, or the sequence is not feasible without them.
    pub fn fill(
        &mut self,
        slot_cost: SlotCost,
        all: bool,
        mut added: impl FnMut(Item),
    ) -> Result<(), Halt> {
        while let Some((change, gain)) = self.best_addition(slot_cost, all)? {
            let is_needed = || self.tracker.violation_after(change) < self.tracker.violation();
            let least = if self.state.is_canonical() {
                0.0
            } else {
                ROUNDING * self.state.value(self.run)?.abs()
            };
            if gain <= least && !is_needed() {
                break;
            }
            self.apply(change)?;
            added(change.added().expect("it is an insertion"));
        }
        Ok(())
    }

    /// The position whose item is missed least for its cost, among those that `may_go`.
    pub fn weakest(
        &mut self,
        slot_cost: SlotCost,
        may_go: impl Fn(Item) -> bool,
    ) -> Result<Option<usize>, Halt> {
        let positions = self.positions();
        let Some(first) = self.random_position() else { return Ok(None) };
        let value = self.value()?;
        self.price_all(&Moves::Removals { positions: positions.clone() })?;
        self.run.spend(40 + 4 * positions.len() as u64)?;
        let (mut weakest, mut lowest) = (None, f64::INFINITY);
        for position in (first..positions.end).chain(positions.start..first) {
            let (item, price) =
                (self.sequence()[position], self.prices[position - positions.start]);
            // A callback has no price for a sequence that is not feasible.
            let loss =
                if price.is_finite() && value.is_finite() { value - price } else { f64::MAX };
            let cost = self.problem.cost(item) + slot_cost.0;
            if (loss < lowest * cost || weakest.is_none())
                && may_go(item)
                && !self.tracker.must_keep(item)
            {
                (weakest, lowest) = (Some(position), loss / cost);
            }
        }
        Ok(weakest)
    }

    /// Drops the weakest items until there is room for one more, and says whether there is.
    pub fn make_room(
        &mut self,
        item: Item,
        slot_cost: SlotCost,
        may_go: impl Fn(Item) -> bool,
        dropped: &mut Vec<Item>,
    ) -> Result<bool, Halt> {
        while self.length() == self.problem.k || !self.tracker.has_room_for(item) {
            let rival = self.tracker.rival_of(item);
            let Some(position) = self.weakest(slot_cost, |other| may_go(other) && rival(other))?
            else {
                return Ok(false);
            };
            dropped.push(self.sequence()[position]);
            self.apply(Move::Remove { position })?;
        }
        Ok(true)
    }
}
