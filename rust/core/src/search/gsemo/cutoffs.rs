//! The ceiling below which a child is rejected, by its cost.

use std::hint::select_unpredictable as select;

use super::lookup::Lookup;
use super::members::Tag;
use super::mutation::Edit;
use super::population::Population;
use crate::problem::constraint::Budget;

/// A budget is cut into this many ranges of cost, so that few have more than one member.
const RANGES: usize = 1024;
const RANGE_BITS: u32 = (Budget::CAPACITY / RANGES as i64).ilog2();

/// The cutoffs in one range of cost: `from` the cost of its first member on, and `before` that.
#[derive(Clone, Copy)]
struct Step {
    cost: i64,
    before: f64,
    from: f64,
}

const OPEN: Step = Step { cost: 0, before: f64::NEG_INFINITY, from: f64::NEG_INFINITY };

pub struct Cutoffs {
    /// By key.
    of_members: Vec<f64>,
    /// By length; infinite past the cap. Under a budget, no length within the cap rules a child out.
    by_length: Lookup<f64>,
    /// Under a budget: the costs by item and by key, and a step for each range.
    item_costs: Lookup<i64>,
    member_costs: Lookup<i64>,
    steps: Lookup<Step>,
    pub has_budget: bool,
}

impl Cutoffs {
    pub fn new(population: &Population) -> Self {
        let items = population.problem.shape.items;
        let costs = |budget: &Budget| (0..items as u32).map(|item| budget.units(item)).collect();
        let item_costs: Vec<i64> = population.budget.map(costs).unwrap_or_default();
        Self {
            of_members: Vec::new(),
            by_length: Lookup::of(
                &vec![f64::NEG_INFINITY; population.max_length + 1],
                f64::INFINITY,
            ),
            item_costs: Lookup::of(&item_costs, 0),
            member_costs: Lookup::new(1, 0),
            steps: Lookup::new(RANGES + 1, OPEN),
            has_budget: population.budget.is_some(),
        }
    }

    /// Follows the population, in which the member at `place` is new and has this cutoff.
    pub fn update(&mut self, population: &Population, place: usize, cutoff: f64) {
        // Finite, since infinity stands for the cap.
        let (members, cutoff) = (population.members(), cutoff.min(f64::MAX));
        let (key, cap) = (members[place].key, population.max_length);
        if !self.has_budget {
            let end = members.get(place + 1).map_or(cap + 1, |next| next.key);
            return self.by_length.slice_mut(key, end - key, 0.0).fill(cutoff);
        }
        self.of_members.resize(self.of_members.len().max(key + 1), f64::NEG_INFINITY);
        self.of_members[key] = cutoff;
        self.member_costs.set(key, members[place].cost);
        let cutoff = |key: usize| self.of_members.get(key).copied().unwrap_or(f64::NEG_INFINITY);
        let (mut rest, mut before) = (members.iter().peekable(), f64::NEG_INFINITY);
        for (step, range) in self.steps.slice_mut(0, RANGES + 1, OPEN).iter_mut().zip(0..) {
            *step = Step { cost: i64::MAX, before, from: before };
            while let Some(member) = rest.next_if(|member| member.cost >> RANGE_BITS == range) {
                before = cutoff(member.key);
                if step.cost == i64::MAX {
                    (step.cost, step.from) = (member.cost, before);
                }
            }
        }
    }

    /// Infinite for a child that is too long or is its parent.
    #[inline(always)]
    pub fn by_length(&self, parent: Tag, edits: &[Edit]) -> f64 {
        let growth = edits.iter().fold(0, |growth, edit| growth + edit.step);
        let changes = edits.iter().fold(false, |changes, edit| changes | (edit.step != 0));
        self.by_length.get(select(changes, parent.length().wrapping_add_signed(growth), u32::MAX))
    }

    /// Infinite for a child that is over the budget.
    #[inline(always)]
    pub fn by_cost(&self, parent: Tag, edits: &[Edit]) -> f64 {
        let mut cost = self.member_costs.get(parent.key());
        for edit in edits {
            let own = self.item_costs.get(edit.item);
            cost += select(edit.inserts(), own, 0) - select(edit.deletes(), own, 0);
        }
        let step = self.steps.get((cost as u64 >> RANGE_BITS) as u32);
        let cutoff = select(cost < step.cost, step.before, step.from);
        select(cost > Budget::CAPACITY, f64::INFINITY, cutoff)
    }
}
