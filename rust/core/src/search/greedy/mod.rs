//! Greedy and generalized greedy: add the best item, or the best for its cost, until none fits.
//!
//! They are baselines, and the first starts of the search. Ties go to the lowest item, and then to
//! the earliest slot.

mod baseline;
mod lazy;
mod ranking;
mod rounds;

pub use baseline::solve;
use lazy::Queue;
use rand::seq::IndexedRandom;
pub use ranking::rank;
pub use rounds::cover_in_rounds;
use serde::{Deserialize, Serialize};

use super::evaluator::MoveEvaluator;
use crate::base::archive::thinning_step;
use crate::problem::Builder;
use crate::{ConstraintState, Item, Move, Moves, Problem, Random, Result, Run, tolerance};

/// The work that one run of greedy may spend on canonical values to settle such near ties. That
/// covers small problems in full; on a large one the state's values then decide.
pub(crate) const TIE_WORK: u64 = 5_000_000;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Variant {
    /// Try every slot, not only the end.
    pub anywhere: bool,
    /// Value the items in their best order.
    pub in_best_order: bool,
    /// Choose by gain for cost.
    pub per_cost: bool,
    /// Look only at this many random items in a step (Mirzasoleiman and others 2015).
    pub sample: Option<usize>,
}

#[derive(Clone, Copy)]
struct Offer {
    item: Item,
    slot: usize,
    /// The value with it.
    after: f64,
}

/// What says where an item may go.
enum Guide<'a> {
    /// At the end of a start that can still become feasible.
    Appending(Builder<'a>),
    /// Anywhere in a sequence that stays feasible.
    Inserting(ConstraintState<'a>),
}

pub(crate) struct Greedy<'a> {
    variant: Variant,
    guide: Guide<'a>,
    evaluator: MoveEvaluator<'a>,
    value: f64,
    /// Taken out during a step.
    queue: Option<Queue<'a>>,
    /// Whether offers are compared by their gains, and not by the values with them.
    compares_gains: bool,
    /// The offers of this step that are the best so far, up to rounding, and the highest score.
    leaders: Vec<Offer>,
    highest: f64,
    /// What is left of [`TIE_WORK`].
    pub tie_work: u64,
    /// By this much cost a gain is divided at least, so that free items come first by their gain.
    least_cost: f64,
    problem: Problem<'a>,
}

impl<'a> Greedy<'a> {
    /// Goes on from `start`, whose value is given if it is known.
    pub fn new(
        run: &mut Run<'a>,
        variant: Variant,
        start: &[Item],
        value: Option<f64>,
    ) -> Result<Self> {
        let problem = run.problem;
        let mut evaluator = MoveEvaluator::new(problem, variant.in_best_order)?;
        if !start.is_empty() {
            evaluator.reset(start, run)?;
        }
        value.inspect(|&value| evaluator.remember(value));
        let guide = if variant.anywhere {
            let mut constraints = ConstraintState::new(problem.feasible);
            constraints.reset(start);
            Guide::Inserting(constraints)
        } else {
            let mut builder = Builder::new(problem.feasible);
            builder.go_to(start);
            Guide::Appending(builder)
        };
        let is_lazy = !variant.anywhere
            && variant.sample.is_none()
            // In the best order an item also helps those before it, which a queue would miss. That
            // is a risk to take only where no gains are kept.
            && !(variant.in_best_order && evaluator.gains(run)?.is_some());
        let returns = problem.abilities().diminishing_returns.filter(|_| is_lazy);
        Ok(Self {
            variant,
            guide,
            value: evaluator.value(run)?,
            evaluator,
            queue: returns.map(|returns| Queue::new(returns, problem.shape.items)),
            compares_gains: variant.per_cost || returns.is_some(),
            leaders: Vec::new(),
            highest: f64::NEG_INFINITY,
            tie_work: TIE_WORK,
            least_cost: problem.negligible_cost(),
            problem,
        })
    }

    pub fn sequence(&self) -> &[Item] {
        self.evaluator.sequence()
    }

    pub fn is_feasible(&self) -> bool {
        match &self.guide {
            Guide::Appending(builder) => builder.is_feasible(),
            Guide::Inserting(_) => true,
        }
    }

    /// Lets the run see the sequence, unless it has already.
    pub fn report(&mut self, run: &mut Run) -> Result {
        self.evaluator.canonical_value(run).map(drop)
    }

    /// Adds an item, and says whether there was one.
    pub fn step(&mut self, run: &mut Run, random: &mut Random) -> Result<bool> {
        self.leaders.clear();
        self.highest = f64::NEG_INFINITY;
        if self.sequence().len() == self.problem.k {
            return Ok(false);
        }
        match self.queue.take() {
            Some(mut queue) => {
                let found = queue.find_leaders(self, run);
                self.queue = Some(queue);
                found?;
            }
            None => self.scan(run, random)?,
        }
        // A step from a sequence with a value to one without is not taken.
        let chosen = self.choose(run)?;
        let has_value = |offer: &Offer| offer.after.is_finite() || !self.value.is_finite();
        let Some(Offer { item, slot, after }) = chosen.filter(has_value) else {
            return Ok(false);
        };
        self.add(item, slot, after, run)?;
        Ok(true)
    }

    fn add(&mut self, item: Item, slot: usize, after: f64, run: &mut Run) -> Result {
        match &mut self.guide {
            Guide::Appending(builder) => builder.push(item),
            Guide::Inserting(constraints) => constraints.apply(Move::Insert { slot, item }),
        }
        let work = self.evaluator.apply(Move::Insert { slot, item });
        self.value = after;
        self.evaluator.remember(after);
        run.spend(100 + work)
    }

    /// Evaluates every item that may be added.
    fn scan(&mut self, run: &mut Run, random: &mut Random) -> Result {
        let (problem, length) = (self.problem, self.sequence().len());
        let items = match (&self.guide, self.variant.sample) {
            (Guide::Appending(builder), Some(count)) => {
                // Some draws are used up or do not fit. If all are, every item gets its turn.
                let drawn =
                    problem.allowed.sample(random, problem.allowed.len().min(2 * count + 8));
                run.spend((2 * count + 8) as u64 * (20 + builder.check_cost()))?;
                let items: Vec<_> =
                    drawn.copied().filter(|&i| builder.may_end_with(i)).take(count).collect();
                if items.is_empty() { appendable(builder, run)? } else { items }
            }
            (Guide::Appending(builder), None) => appendable(builder, run)?,
            (Guide::Inserting(constraints), _) => {
                run.spend(problem.allowed.len() as u64 * constraints.move_cost())?;
                let fits =
                    |&item: &Item| !constraints.is_used_up(item) && constraints.has_room_for(item);
                problem.allowed.iter().copied().filter(fits).collect()
            }
        };
        let first = if self.variant.anywhere { problem.fixed() } else { length };
        let mut values = Vec::with_capacity(items.len());
        for slot in first..=length {
            // What was evaluated before a halt still counts.
            let evaluated = self.evaluate_at(slot, &items, &mut values, run);
            for (&item, &after) in items.iter().zip(&values) {
                self.offer(Offer { item, slot, after });
            }
            evaluated?;
        }
        Ok(())
    }

    fn evaluate_at(
        &mut self,
        slot: usize,
        items: &[Item],
        values: &mut Vec<f64>,
        run: &mut Run,
    ) -> Result {
        values.clear();
        run.spend(6 * items.len() as u64)?;
        self.evaluator.values_after(&Moves::Insertions { slot, items }, values, run)
    }

    fn divisor(&self, item: Item) -> f64 {
        if self.variant.per_cost { self.problem.cost(item).max(self.least_cost) } else { 1.0 }
    }

    /// What offers are compared by.
    fn score(&self, offer: Offer) -> f64 {
        match self.compares_gains && self.value.is_finite() {
            true => (offer.after - self.value) / self.divisor(offer.item),
            false => offer.after,
        }
    }

    /// How far rounding may have moved the score of an item with which the value is about `after`.
    fn margin(&self, item: Item, after: f64) -> f64 {
        match self.tie_work > 0 && after.is_finite() {
            true => self.evaluator.tolerance(after.abs() + self.value.abs()) / self.divisor(item),
            false => 0.0,
        }
    }

    #[inline(always)]
    fn offer(&mut self, offer: Offer) {
        // The common case, for the work of a comparison.
        let margin = |first: f64| 4.0 * tolerance::ROUNDING * (first.abs() + self.value.abs());
        let is_far_behind = |first: &Offer| offer.after < first.after - margin(first.after);
        if !self.variant.per_cost && self.leaders.first().is_some_and(is_far_behind) {
            return;
        }
        let (score, margin) = (self.score(offer), self.margin(offer.item, offer.after));
        let change = Move::Insert { slot: offer.slot, item: offer.item };
        if score + margin < self.highest
            || matches!(&self.guide, Guide::Inserting(constraints) if !constraints.allows(change))
        {
            return;
        }
        if score - margin > self.highest {
            self.leaders.clear();
        }
        self.highest = self.highest.max(score);
        self.leaders.push(offer);
        if margin > 0.0 && self.leaders.len() > 1 {
            let each = self.problem.objective.cost(self.sequence().len() + 1);
            if self.leaders.len() as u64 * each <= self.tie_work {
                return;
            }
            self.tie_work = 0;
        }
        if let Some(best) = self.first_of_the_best() {
            self.leaders.truncate(1);
            self.leaders[0] = best;
        }
    }

    fn first_of_the_best(&self) -> Option<Offer> {
        self.leaders.iter().copied().reduce(|best, offer| {
            let (old, new) = (self.score(best), self.score(offer));
            let is_earlier = (offer.item, offer.slot) < (best.item, best.slot);
            if new > old || new == old && is_earlier { offer } else { best }
        })
    }

    /// The best of the leaders, by their canonical values if there are several.
    fn choose(&mut self, run: &mut Run) -> Result<Option<Offer>> {
        if self.leaders.len() > 1 {
            let (objective, sequence) = (self.problem.objective, self.evaluator.sequence());
            let work = (self.leaders.len() as u64 + 1) * objective.cost(sequence.len() + 1);
            self.tie_work = self.tie_work.saturating_sub(work);
            run.spend(work)?;
            let canonical = |mut row: Vec<Item>| {
                if self.variant.in_best_order {
                    self.problem.put_in_best_order(&mut row)?;
                }
                objective.value(&row)
            };
            self.value = canonical(sequence.to_vec())?;
            for offer in &mut self.leaders {
                offer.after = canonical(
                    [&sequence[..offer.slot], &[offer.item], &sequence[offer.slot..]].concat(),
                )?;
            }
        }
        Ok(self.first_of_the_best())
    }

    /// Whether a sequence of this length belongs on the front, which is thinned for a long one.
    pub fn is_on_the_front(&self) -> bool {
        let (length, k) = (self.sequence().len(), self.problem.k);
        length == self.problem.fixed() + 1
            || (k - length).is_multiple_of(thinning_step(k * (k + 1) / 2))
    }
}

fn appendable(builder: &Builder, run: &mut Run) -> Result<Vec<Item>> {
    let allowed = &run.problem.feasible.allowed;
    run.spend(allowed.len() as u64 * builder.check_cost())?;
    Ok(allowed.iter().copied().filter(|&item| builder.may_end_with(item)).collect())
}
