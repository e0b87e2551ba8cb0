//! Greedy and generalized greedy: add the best item, or the best for its cost, until none fits.
//!
//! They are baselines, and the first starts of the search. Ties go to the lowest item, and then to
//! the earliest slot.

mod lazy;

use lazy::Queue;
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

use crate::archive::thinning_step;
use crate::problem::Builder;
use crate::run::{Outcome, Run};
use crate::{Halt, Item, Meter, Move, Moves, Random, Scored, State, StopReason, Tracker};

/// Prices this close, relative to their size, may stand in either order by their canonical values.
const ROUNDING: f64 = 1e-13;
/// The work that one run of greedy may spend on canonical values to settle such near ties. That
/// covers small problems in full; on a large one the prices then decide.
pub(crate) const TIE_WORK: u64 = 5_000_000;
/// The work that a baseline may spend on the values of its shorter sequences, spread over its steps.
/// Only long sequences with dear values reach it, and their front is then thinner.
const FRONT_WORK: u64 = 400_000_000;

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
    price: f64,
}

/// What says where an item may go.
enum Guide<'a> {
    /// At the end of a start that can still become feasible.
    Appending(Builder<'a>),
    /// Anywhere in a sequence that stays feasible.
    Inserting(Tracker<'a>),
}

pub(crate) struct Greedy<'a> {
    variant: Variant,
    guide: Guide<'a>,
    state: Box<dyn State + 'a>,
    value: f64,
    queue: Option<Queue>,
    /// The offers of this step that are the best so far, up to rounding, and the highest score.
    leaders: Vec<Offer>,
    highest: f64,
    /// What is left of [`TIE_WORK`].
    pub tie_work: u64,
    /// By this much cost a gain is divided at least, so that free items come first by their gain.
    least_cost: f64,
    problem: crate::Problem<'a>,
}

impl<'a> Greedy<'a> {
    /// Goes on from `start`, whose value is given if it is known.
    pub fn new(
        run: &mut Run<'a>,
        variant: Variant,
        start: &[Item],
        value: Option<f64>,
    ) -> Result<Self, Halt> {
        let problem = run.problem;
        let mut state = problem.state(variant.in_best_order)?;
        state.reset(start, run)?;
        let guide = if variant.anywhere {
            let mut tracker = Tracker::new(problem.feasible);
            tracker.reset(start);
            Guide::Inserting(tracker)
        } else {
            let mut builder = Builder::new(problem.feasible);
            builder.go_to(start);
            Guide::Appending(builder)
        };
        let is_lazy = !variant.anywhere
            && variant.sample.is_none()
            && problem.objective.helped_by(0).is_some()
            // In the best order an item also helps those before it, which a queue would miss. That
            // is a risk to take only where no gains are kept.
            && !(variant.in_best_order && state.gains(run)?.is_some());
        let value = match value {
            Some(value) if state.is_canonical() => value,
            _ => state.value(run)?,
        };
        Ok(Self {
            variant,
            guide,
            state,
            value,
            queue: is_lazy.then(|| Queue::new(problem.shape.items)),
            leaders: Vec::new(),
            highest: f64::NEG_INFINITY,
            tie_work: TIE_WORK,
            least_cost: (problem.total_budget() * 1e-18).max(1e-150),
            problem,
        })
    }

    pub fn sequence(&self) -> &[Item] {
        self.state.sequence()
    }

    pub fn is_feasible(&self) -> bool {
        match &self.guide {
            Guide::Appending(builder) => builder.is_feasible(),
            Guide::Inserting(_) => true,
        }
    }

    /// Whether the evaluator has seen each sequence that it holds.
    pub fn is_canonical(&self) -> bool {
        self.state.is_canonical()
    }

    /// Adds an item, and says whether there was one.
    pub fn step(&mut self, run: &mut Run, random: &mut Random) -> Result<bool, Halt> {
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
        let has_value = |offer: &Offer| offer.price.is_finite() || !self.value.is_finite();
        let Some(Offer { item, slot, price }) = chosen.filter(has_value) else {
            return Ok(false);
        };
        self.add(item, slot, price, run)?;
        Ok(true)
    }

    fn add(&mut self, item: Item, slot: usize, price: f64, run: &mut Run) -> Result<(), Halt> {
        match &mut self.guide {
            Guide::Appending(builder) => builder.push(item),
            Guide::Inserting(tracker) => tracker.apply(Move::Insert { slot, item }),
        }
        let work = self.state.apply(Move::Insert { slot, item });
        self.value = price;
        run.spend(100 + work)
    }

    /// Prices every item that may be added.
    fn scan(&mut self, run: &mut Run, random: &mut Random) -> Result<(), Halt> {
        let (problem, length) = (self.problem, self.sequence().len());
        let items = match (&self.guide, self.variant.sample) {
            (Guide::Appending(builder), Some(count)) => {
                // Some draws are used up or do not fit. If all are, every item gets its turn.
                let drawn =
                    problem.allowed.sample(random, problem.allowed.len().min(2 * count + 8));
                run.spend((2 * count + 8) as u64 * (20 + builder.check_cost()))?;
                let items: Vec<_> =
                    drawn.copied().filter(|&i| builder.may_append(i)).take(count).collect();
                if items.is_empty() { appendable(builder, run)? } else { items }
            }
            (Guide::Appending(builder), None) => appendable(builder, run)?,
            (Guide::Inserting(tracker), _) => {
                run.spend(problem.allowed.len() as u64 * tracker.move_cost())?;
                let fits = |&item: &Item| !tracker.is_used_up(item) && tracker.has_room_for(item);
                problem.allowed.iter().copied().filter(fits).collect()
            }
        };
        let first = if self.variant.anywhere { problem.fixed() } else { length };
        let mut prices = Vec::with_capacity(items.len());
        for slot in first..=length {
            // What was priced before a halt still counts.
            let priced = self.price_all(slot, &items, &mut prices, run);
            items
                .iter()
                .zip(&prices)
                .for_each(|(&item, &price)| self.offer(Offer { item, slot, price }));
            priced?;
        }
        Ok(())
    }

    fn price_all(
        &mut self,
        slot: usize,
        items: &[Item],
        prices: &mut Vec<f64>,
        run: &mut Run,
    ) -> Result<(), Halt> {
        prices.clear();
        if !self.state.is_canonical() {
            run.scorer.count(items.len() as u64)?;
        }
        run.spend(6 * items.len() as u64)?;
        self.state.price_all(&Moves::Insertions { slot, items }, prices, run)
    }

    #[inline]
    fn divisor(&self, item: Item) -> f64 {
        if self.variant.per_cost { self.problem.cost(item).max(self.least_cost) } else { 1.0 }
    }

    /// What offers are compared by.
    #[inline]
    fn score(&self, offer: Offer) -> f64 {
        let is_by_price =
            !self.value.is_finite() || self.state.is_canonical() && !self.variant.per_cost;
        if is_by_price {
            offer.price
        } else {
            (offer.price - self.value) / self.divisor(offer.item)
        }
    }

    /// How far rounding may have moved the score of an item whose price is about `price`.
    #[inline]
    fn margin(&self, item: Item, price: f64) -> f64 {
        match self.tie_work > 0 && price.is_finite() && !self.state.is_canonical() {
            true => ROUNDING * (price.abs() + self.value.abs()) / self.divisor(item),
            false => 0.0,
        }
    }

    #[inline]
    fn offer(&mut self, offer: Offer) {
        // The common case, for the work of a comparison.
        if !self.variant.per_cost
            && self.leaders.first().is_some_and(|first| {
                offer.price < first.price - 4.0 * ROUNDING * (first.price.abs() + self.value.abs())
            })
        {
            return;
        }
        let (score, margin) = (self.score(offer), self.margin(offer.item, offer.price));
        let change = Move::Insert { slot: offer.slot, item: offer.item };
        if score + margin < self.highest
            || matches!(&self.guide, Guide::Inserting(tracker) if !tracker.allows(change))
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

    #[inline]
    fn first_of_the_best(&self) -> Option<Offer> {
        self.leaders.iter().copied().reduce(|best, offer| {
            let (old, new) = (self.score(best), self.score(offer));
            let is_earlier = (offer.item, offer.slot) < (best.item, best.slot);
            if new > old || new == old && is_earlier { offer } else { best }
        })
    }

    /// The best of the leaders, by their canonical values if there are several.
    fn choose(&mut self, run: &mut Run) -> Result<Option<Offer>, Halt> {
        if self.leaders.len() > 1 {
            let (objective, sequence) = (self.problem.objective, self.state.sequence());
            let work = (self.leaders.len() as u64 + 1) * objective.cost(sequence.len() + 1);
            self.tie_work = self.tie_work.saturating_sub(work);
            run.spend(work)?;
            let canonical = |mut row: Vec<Item>| {
                if self.variant.in_best_order {
                    self.problem.settle(&mut row)?;
                }
                objective.value(&row)
            };
            self.value = canonical(sequence.to_vec())?;
            for offer in &mut self.leaders {
                offer.price = canonical(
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

fn appendable(builder: &Builder, run: &mut Run) -> Result<Vec<Item>, Halt> {
    let allowed = &run.problem.feasible.allowed;
    run.spend(allowed.len() as u64 * builder.check_cost())?;
    Ok(allowed.iter().copied().filter(|&item| builder.may_append(item)).collect())
}

/// Runs a baseline. The prefix is feasible, and so is every start of a feasible sequence.
pub fn solve(run: Run, anywhere: bool) -> Outcome {
    let (mut run, mut last) = (run.for_baseline(), None);
    let problem = run.problem;
    let variant = Variant { anywhere, per_cost: problem.budgets() > 0, ..Variant::default() };
    let grown = run.begin(&problem.prefix).and_then(|()| {
        let value = run.best().value;
        let mut greedy = Greedy::new(&mut run, variant, &problem.prefix, Some(value))?;
        let grown = grow(&mut greedy, &mut run, &mut last);
        // If the run ends in the middle of a step, the best so far is taken where it is a gain.
        let gain = greedy.first_of_the_best().filter(|o| grown.is_err() && o.price > greedy.value);
        if let Some(Offer { item, slot, price }) = gain.filter(|_| greedy.is_canonical()) {
            greedy.state.apply(Move::Insert { slot, item });
            (greedy.value, run.iterations) = (price, run.iterations + 1);
        }
        hold(&greedy, &mut run, &mut last).and(grown)
    });
    let mut outcome = run.finish(grown.err().unwrap_or(StopReason::Completed.into()));
    // Under a budget, items at the end that add nothing are not worth their cost.
    if !variant.per_cost && last.is_some() {
        outcome.answer = last;
    }
    outcome
}

fn grow(greedy: &mut Greedy, run: &mut Run, last: &mut Option<Scored>) -> Result<(), Halt> {
    let mut unused = <Random as rand::SeedableRng>::seed_from_u64(0);
    let mut front_work = 0;
    run.poll()?;
    loop {
        let before = greedy.value;
        if !greedy.step(run, &mut unused)? {
            return Ok(());
        }
        greedy.leaders.clear();
        run.iterations += 1;
        let (length, k) = (greedy.sequence().len(), run.problem.k);
        run.watch.set_fraction(length as f64 / k as f64);
        let cost = run.problem.objective.cost(length);
        let is_affordable =
            greedy.is_canonical() || front_work + cost <= FRONT_WORK / k as u64 * length as u64;
        if greedy.is_on_the_front() && is_affordable
            || greedy.variant.per_cost && greedy.value > before
        {
            front_work += cost;
            run.spend(cost)?;
            hold(greedy, run, last)?;
        }
        run.commit();
    }
}

/// Makes the greedy's sequence the answer.
fn hold(greedy: &Greedy, run: &mut Run, last: &mut Option<Scored>) -> Result<(), Halt> {
    let sequence = greedy.sequence().to_vec();
    let value = if greedy.is_canonical() {
        greedy.value
    } else {
        run.problem.objective.value(&sequence)?
    };
    run.record(&last.insert(Scored { sequence, value }).sequence, value)
}
