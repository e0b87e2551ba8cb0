//! The most expected utility from at most k items, which obey the constraints.

use super::Goal;
use super::model::{Belief, Model, Outcome};
use crate::objective::StateOptions;
use crate::{
    ConstraintState, Error, FeasibleSet, Item, Meter, Move, Moves, Objective, Order, Result, State,
    tolerance,
};

/// The work of a call to the user's function.
const CALL_WORK: u64 = 5000;

#[derive(Clone, Copy)]
pub enum Measure<'a> {
    /// Of the items that succeeded. By outcome: the objective's item if it is a success, or `Item::MAX`.
    Objective(&'a dyn Objective, &'a [Item]),
    /// Of all that was seen.
    Function(&'a dyn Fn(&[Outcome]) -> Result<f64, Error>),
}

pub struct Utility<'a> {
    model: &'a Model,
    measure: Measure<'a>,
    state: Option<Box<dyn State + 'a>>,
    feasible: &'a FeasibleSet,
    constraints: ConstraintState<'a>,
}

fn successes(seen: &[Outcome], items: &[Item]) -> Vec<Item> {
    seen.iter().map(|&outcome| items[outcome as usize]).filter(|&item| item != Item::MAX).collect()
}

impl<'a> Utility<'a> {
    pub fn new(
        model: &'a Model,
        measure: Measure<'a>,
        feasible: &'a FeasibleSet,
    ) -> Result<Self, Error> {
        let options = StateOptions { longest: feasible.k, fixed: 0, in_best_order: false };
        let state = match measure {
            Measure::Objective(objective, _) => objective.state(options)?,
            Measure::Function(_) => None,
        };
        Ok(Self { model, measure, state, feasible, constraints: ConstraintState::new(feasible) })
    }

    fn value(&self, seen: &[Outcome], meter: &mut Meter) -> Result<f64> {
        let value = match self.measure {
            Measure::Objective(objective, items) => {
                meter.spend(objective.cost(seen.len()))?;
                objective.value(&successes(seen, items))?
            }
            Measure::Function(function) => {
                meter.spend(CALL_WORK).and_then(|()| Ok(function(seen)?))?
            }
        };
        match value.is_finite() {
            true => Ok(value),
            false => {
                Err(Error::Invalid(format!("utility gave {value}, but must be finite")).into())
            }
        }
    }

    /// The value after each of some further outcomes.
    fn values_after(
        &mut self,
        seen: &[Outcome],
        further: &[Outcome],
        meter: &mut Meter,
    ) -> Result<Vec<f64>> {
        let (Some(state), Measure::Objective(_, items)) = (&mut self.state, self.measure) else {
            return further
                .iter()
                .map(|&one| self.value(&[seen, &[one]].concat(), meter))
                .collect();
        };
        let (sequence, mut values) = (successes(seen, items), Vec::new());
        state.reset(&sequence, meter)?;
        let insertions =
            Moves::Insertions { slot: sequence.len(), items: &successes(further, items) };
        state.values_after(&insertions, &mut values, meter)?;
        Ok(values)
    }

    fn can_change_value(&self, outcome: usize) -> bool {
        !matches!(self.measure, Measure::Objective(_, items) if items[outcome] == Item::MAX)
    }
}

impl Goal for Utility<'_> {
    fn options(
        &mut self,
        belief: &Belief,
        mut items: Vec<Item>,
        is_scored: bool,
        meter: &mut Meter,
    ) -> Result<Vec<(Item, f64)>> {
        let (model, feasible, slot) = (self.model, self.feasible, belief.seen.len());
        let tried: Vec<Item> = belief.seen.iter().map(|&outcome| model.item(outcome)).collect();
        if slot >= feasible.k || !tried.iter().all(|&item| feasible.allows(item)) {
            return Ok(Vec::new());
        }
        if feasible.is_constrained() {
            self.constraints.reset(&tried);
            meter.spend(
                self.constraints.reset_cost() + items.len() as u64 * self.constraints.move_cost(),
            )?;
            // What was seen need not have followed the policy, and so may have broken a rule already.
            let (state, broken) = (&self.constraints, self.constraints.violation());
            items.retain(|&item| {
                feasible.allows(item)
                    && state.violation_after(Move::Insert { slot, item }) <= broken
            });
        }
        let mut gains = vec![0.0; model.all_items().len()];
        if is_scored {
            let (value, (chances, work)) =
                (self.value(&belief.seen, meter)?, model.all_chances(belief));
            meter.spend(work + 10 * items.len() as u64)?;
            let further = items.iter().flat_map(|&item| model.outcomes(item));
            let further = further.filter(|&at| chances[at] > 0.0 && self.can_change_value(at));
            let further: Vec<Outcome> = further.map(|at| at as Outcome).collect();
            for (&outcome, after) in
                further.iter().zip(self.values_after(&belief.seen, &further, meter)?)
            {
                gains[model.item(outcome) as usize] += chances[outcome as usize] * (after - value);
            }
            let is_rounding = |gain: &&mut f64| gain.abs() <= tolerance::SAME_VALUE * value.abs();
            gains.iter_mut().filter(is_rounding).for_each(|gain| *gain = 0.0);
        }
        let cost = |item| feasible.cost(item).max(feasible.negligible_cost());
        let divisor = |item| if feasible.budgets() > 0 { cost(item) } else { 1.0 };
        Ok(items.into_iter().map(|item| (item, gains[item as usize] / divisor(item))).collect())
    }

    fn final_value(&mut self, belief: &Belief, meter: &mut Meter) -> Result<f64> {
        self.value(&belief.seen, meter)
    }

    fn may_stop(&self) -> bool {
        true
    }

    /// The order of the failures matters only to a function, or to a rule on the order.
    fn key(&self, belief: &Belief) -> Vec<u32> {
        let mut key = belief.seen.clone();
        if let Measure::Objective(objective, items) = self.measure
            && !self.feasible.has_rules()
        {
            let is_a_set = objective.shape().order == Order::Irrelevant;
            key.sort_by_key(|&seen| {
                (is_a_set || items[seen as usize] == Item::MAX).then_some(seen)
            });
        }
        key
    }
}
