//! A tabu search of best exchanges, for a sequence that meets tight budgets. Min-conflicts tries only a few
//! random exchanges in a step, and among costs that trade off against each other hardly any of those helps.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::feasible::FeasibleSet;
use super::state::ConstraintState;
use crate::{Item, Meter, Move, Random, Result};

/// A step looks at about this many exchanges: of the cheapest items, and of as many random ones.
const EXCHANGES: usize = 10_000;
/// An item that has come or gone stays so for up to this many steps.
const TENURE: usize = 7;
/// Quotas and rules weigh this much more than budgets, or dropping an item would always seem to pay.
const DEMAND_WEIGHT: f64 = 1000.0;
/// All spending weighs as that on this many budgets at most, or it would drown the few that are passed.
const TIGHT_BUDGETS: f64 = 5.0;

pub(super) struct Exchanges<'a> {
    constraints: ConstraintState<'a>,
    /// By rising cost.
    items: Vec<Item>,
    /// By item, the step until which it may not move.
    tabu_until: Vec<usize>,
    step: usize,
}

impl<'a> Exchanges<'a> {
    /// Starts from the cheapest items that meet the quotas and the other demands, whatever they cost.
    pub fn new(set: &'a FeasibleSet, meter: &mut Meter) -> Result<Self> {
        let (mut constraints, mut items) = (ConstraintState::new(set), set.allowed.to_vec());
        constraints.reset(&set.prefix);
        items.sort_by(|&a, &b| set.cost(a).total_cmp(&set.cost(b)));
        for only_needed in [true, false] {
            for &item in &items {
                meter.spend(constraints.move_cost())?;
                let length = constraints.sequence().len();
                let append = Move::Insert { slot: length, item };
                let is_wanted = match only_needed {
                    true => constraints.count_delta(&[item], &[]) < 0,
                    false => {
                        length < set.min_length() && constraints.count_delta(&[item], &[]) == 0
                    }
                };
                if is_wanted && constraints.violation_after(append) < f64::INFINITY {
                    constraints.apply(append);
                }
            }
        }
        Ok(Self { constraints, items, tabu_until: vec![0; set.shape.items], step: 0 })
    }

    /// Goes on for about this much work.
    pub fn run(
        &mut self,
        work: u64,
        random: &mut Random,
        meter: &mut Meter,
    ) -> Result<Option<Vec<Item>>> {
        let end = meter.work().saturating_add(work);
        while !self.constraints.is_feasible() {
            if meter.work() > end {
                return Ok(None);
            }
            self.step += 1;
            if let Some(change) = self.best_move(random, meter)? {
                for &item in change.touched(self.constraints.sequence()).concat().iter() {
                    self.tabu_until[item as usize] = self.step + random.random_range(1..=TENURE);
                }
                self.constraints.apply(change);
            }
        }
        Ok(Some(self.constraints.sequence().to_vec()))
    }

    fn best_move(&self, random: &mut Random, meter: &mut Meter) -> Result<Option<Move>> {
        let (state, sequence) = (&self.constraints, self.constraints.sequence());
        let is_free = |item: Item| self.tabu_until[item as usize] < self.step;
        let positions = (state.set.fixed()..sequence.len()).filter(|&at| is_free(sequence[at]));
        let count = (sequence.len() + EXCHANGES / (2 + 2 * sequence.len())).min(self.items.len());
        let (cheap, dear) = self.items.split_at(count);
        let items = cheap.iter().chain(dear.sample(random, count - sequence.len().min(count)));
        // What is spent counts too, or the search would waste the slack that one budget leaves another.
        let budgets = state.set.budgets() as f64;
        let weight = if budgets > 1.0 { (TIGHT_BUDGETS / budgets).min(1.0) } else { 0.0 };
        let scale = weight * state.set.k as f64;
        let share_of =
            |items: &[Item]| scale * items.iter().map(|&it| state.set.cost(it)).sum::<f64>();
        let mut best = (f64::INFINITY, None);
        for &item in items.filter(|&&item| is_free(item) && !state.is_used_up(item)) {
            meter.spend((1 + sequence.len() as u64) * state.move_cost())?;
            let exchanges = positions.clone().map(|position| Move::Replace { position, item });
            for change in exchanges.chain([Move::Insert { slot: sequence.len(), item }]) {
                let overrun = state.usage.overrun_after(change.added(), change.removed(sequence));
                let overrun = overrun * state.set.k as f64;
                let spent = share_of(&[item]) - share_of(change.removed(sequence));
                let demands = state.violation_after(change) - overrun;
                let weighted = DEMAND_WEIGHT * demands + overrun + spent;
                best = if weighted < best.0 { (weighted, Some(change)) } else { best };
            }
        }
        meter.spend(100).map(|()| best.1)
    }
}
