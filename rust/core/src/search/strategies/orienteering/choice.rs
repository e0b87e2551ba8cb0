use crate::objective::StateOptions;
use crate::search::local::LocalSearch;
use crate::search::routes::Layout;
use crate::{ConstraintState, Item, Meter, Move, Result, State};

/// The items of a route as a set: what the terms that ignore the order make of them, and whether the
/// constraints that count items allow them. Those all follow one list, in no particular order.
pub struct Choice<'a> {
    /// By item, the sum of the terms that are linear. The others have states.
    pub linear: Vec<f64>,
    states: Vec<(f64, Box<dyn State + 'a>)>,
    constraints: ConstraintState<'a>,
    /// By node: its index in the list, and whether it may be added.
    places: Vec<usize>,
    is_allowed: Vec<bool>,
    /// The least and the most.
    lengths: (usize, usize),
}

impl<'a> Choice<'a> {
    pub fn new<'p: 'a>(
        sequence: &[Item],
        layout: &'a Layout,
        search: &mut LocalSearch<'_, 'p>,
    ) -> Result<Self> {
        let (problem, nodes) = (search.problem, search.problem.shape.items + 2);
        let (linear, mut states) = (layout.linear_scores(nodes), Vec::new());
        let options =
            StateOptions { longest: problem.k, fixed: problem.fixed(), in_best_order: false };
        for &(factor, term) in &layout.set_terms {
            if term.linear_scores().is_none() {
                let mut state = term.state(options)?.expect("the whole objective has one");
                state.reset(sequence, search.run)?;
                states.push((factor, state));
            }
        }
        let (mut places, mut is_allowed) = (vec![0; nodes], vec![false; nodes]);
        sequence.iter().enumerate().for_each(|(place, &item)| places[item as usize] = place);
        problem.allowed.iter().for_each(|&item| is_allowed[item as usize] = true);
        layout.head.iter().chain(&layout.tail).for_each(|&item| is_allowed[item as usize] = false);
        let mut constraints = ConstraintState::new(problem.feasible).without_implied_budgets();
        constraints.reset(sequence);
        search.run.spend(4 * nodes as u64 + constraints.reset_cost())?;
        Ok(Self {
            linear,
            states,
            constraints,
            places,
            is_allowed,
            lengths: (problem.min_length(), problem.k),
        })
    }

    #[inline(always)]
    pub fn may_add(&self, node: Item) -> bool {
        self.is_allowed[node as usize]
    }

    #[inline(always)]
    pub fn may_shrink(&self) -> bool {
        self.constraints.sequence().len() > self.lengths.0
    }

    /// The move on the list that brings in one item and takes out another, unless that passes k.
    #[inline(always)]
    pub fn exchange(&self, new: Option<Item>, old: Option<Item>) -> Option<Move> {
        let slot = self.constraints.sequence().len();
        match (new, old.map(|old| self.places[old as usize])) {
            (Some(item), Some(position)) => Some(Move::Replace { position, item }),
            (Some(item), None) => (slot < self.lengths.1).then_some(Move::Insert { slot, item }),
            (None, position) => position.map(|position| Move::Remove { position }),
        }
    }

    #[inline(always)]
    pub fn gain(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
        let sum =
            |items: &[Item]| items.iter().map(|&item| self.linear[item as usize]).sum::<f64>();
        let mut gain = sum(change.added()) - sum(change.removed(self.constraints.sequence()));
        for (factor, state) in &mut self.states {
            gain += *factor * (state.value_after(change, meter)? - state.value(meter)?);
        }
        Ok(gain)
    }

    pub fn allows(&self, change: Move) -> bool {
        self.constraints.violation_of_items_after(change) == 0.0
    }

    /// Returns the work.
    pub fn apply(&mut self, change: Move) -> u64 {
        self.constraints.apply_to_counts(change);
        let list = self.constraints.sequence();
        let first = change.span().start;
        let moved = first..if change.growth() < 0 { list.len() } else { first + 1 };
        moved.clone().for_each(|place| self.places[list[place] as usize] = place);
        let states = self.states.iter_mut().map(|(_, state)| state.apply(change));
        40 + moved.len() as u64 + states.sum::<u64>()
    }
}
