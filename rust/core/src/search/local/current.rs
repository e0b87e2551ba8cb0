//! The current solution of a local search, followed by the objective and by the constraints.

use std::ops::{Range, RangeInclusive};

use rand::RngExt;

use super::memory::SharedMemory;
use crate::run::Purpose;
use crate::search::evaluator::MoveEvaluator;
use crate::{ConstraintState, Item, Move, Moves, Problem, Random, Result, Run, Scored, simd};

/// The search itself gets at least this many times the work of its overhead: of setting up a step,
/// and of the canonical values of new incumbents.
pub const OVERHEAD_RATIO: u64 = 5;
/// What a search does [now and then](LocalSearch::now_and_then), it does once in this many times:
/// often enough to get out of a rut, and too seldom to spoil its usual course.
const OCCASIONAL_ODDS: u32 = 8;
/// The moves that a repair compares against one fault.
pub const REPAIR_TRIES: usize = 16;
/// The faults that a repair may take on beyond those that it finds, since one move can cause another.
const REPAIR_STEPS: usize = 8;

/// A sequence that a strategy changes by moves, for one episode. It need not stay feasible.
///
/// Every method counts its own work. An `Err` means that the run has stopped: pass it on with `?`.
pub struct LocalSearch<'r, 'a> {
    pub problem: Problem<'a>,
    pub run: &'r mut Run<'a>,
    pub random: &'r mut Random,
    pub shared: &'r mut SharedMemory,
    pub evaluator: MoveEvaluator<'a>,
    pub constraints: ConstraintState<'a>,
    /// By item: its cost if it may be added, and infinity if it is used up, tabu or not allowed.
    pub open_costs: Vec<f64>,
    is_tabu: Vec<bool>,
    /// The values after the moves that were [evaluated](Self::evaluate) last.
    pub values: Vec<f64>,
    /// The moves that lead back to where [`commit`](Self::commit) was last called.
    undo: Vec<Move>,
    move_cost: u64,
    /// The work at which the episode is over.
    pub end: u64,
    /// How much longer a descent may take, since one that is cut short is wasted.
    pub overtime: u64,
    /// The best feasible sequence since [`take_best`](Self::take_best).
    best: Option<Scored>,
    /// The value and length of the run's incumbent.
    incumbent: (f64, usize),
    /// Whether `best` beats the incumbent and the run has not heard yet, and the work from which it may.
    is_unreported: bool,
    next_report: u64,
}

impl<'r, 'a> LocalSearch<'r, 'a> {
    /// Stands at `start`, with about `allowance` work to go.
    pub fn new(
        run: &'r mut Run<'a>,
        start: &[Item],
        allowance: u64,
        shared: &'r mut SharedMemory,
        random: &'r mut Random,
    ) -> Result<Self> {
        let (problem, started) = (run.problem, run.work());
        let mut open_costs = vec![f64::INFINITY; problem.shape.items];
        problem.allowed.iter().for_each(|&item| open_costs[item as usize] = problem.cost(item));
        run.spend(1000 + 6 * problem.shape.items as u64)?;
        let mut search = Self {
            problem,
            random,
            shared,
            evaluator: MoveEvaluator::new(problem, true)?,
            constraints: ConstraintState::new(problem.feasible),
            is_tabu: open_costs.iter().map(|cost| cost.is_infinite()).collect(),
            open_costs,
            values: Vec::new(),
            undo: Vec::new(),
            move_cost: 0,
            end: 0,
            overtime: 0,
            best: None,
            incumbent: (run.incumbent().value, run.incumbent().sequence.len()),
            is_unreported: false,
            next_report: 0,
            run,
        };
        search.load(start)?;
        let allowance = allowance.max(OVERHEAD_RATIO * (search.run.work() - started));
        search.end = search.run.work() + allowance;
        search.overtime = allowance;
        Ok(search)
    }

    pub fn sequence(&self) -> &[Item] {
        self.constraints.sequence()
    }

    pub fn length(&self) -> usize {
        self.sequence().len()
    }

    /// The positions after the prefix, which alone may be changed.
    pub fn positions(&self) -> Range<usize> {
        self.problem.fixed()..self.length()
    }

    pub fn random_position(&mut self) -> Option<usize> {
        let positions = self.positions();
        (!positions.is_empty()).then(|| self.random.random_range(positions))
    }

    /// True or false, with even odds.
    pub fn toss(&mut self) -> bool {
        self.random.random()
    }

    pub fn now_and_then(&mut self) -> bool {
        self.random.random_ratio(1, OCCASIONAL_ODDS)
    }

    /// Evenly on a logarithmic scale.
    pub fn random_temperature(&mut self, range: RangeInclusive<f64>) -> f64 {
        let (coldest, hottest) = range.into_inner();
        coldest * libm::pow(hottest / coldest, self.random.random())
    }

    /// Whether the episode has used its work.
    pub fn is_over(&self) -> bool {
        self.run.work() >= self.end
    }

    /// Gives up the episode, which counts as if it had been played.
    pub fn pass(&mut self) -> Result {
        let left = self.end.saturating_sub(self.run.work());
        self.run.spend(left)
    }

    pub fn is_overdue(&self) -> bool {
        self.run.work() >= self.end + self.overtime
    }

    /// Goes to another sequence of allowed items.
    pub fn load(&mut self, sequence: &[Item]) -> Result {
        let old = self.sequence().to_vec();
        self.constraints.reset(sequence);
        old.iter().chain(sequence).for_each(|&item| self.refresh(item));
        self.undo.clear();
        self.move_cost = self.constraints.move_cost();
        self.run.spend(self.constraints.reset_cost())?;
        self.evaluator.reset(sequence, self.run)
    }

    #[inline(always)]
    fn refresh(&mut self, item: Item) {
        let is_closed = self.is_tabu[item as usize] || self.constraints.is_used_up(item);
        self.open_costs[item as usize] =
            if is_closed { f64::INFINITY } else { self.problem.cost(item) };
    }

    /// Keeps an allowed item from being added, or lets it be again.
    pub fn set_tabu(&mut self, item: Item, is_tabu: bool) {
        self.is_tabu[item as usize] = is_tabu;
        self.refresh(item);
    }

    /// Lets all allowed items be added again.
    pub fn clear_tabu(&mut self) {
        self.problem.feasible.allowed.iter().for_each(|&item| self.set_tabu(item, false));
    }

    /// Whether an item may be added.
    pub fn is_open(&self, item: Item) -> bool {
        self.open_costs[item as usize].is_finite()
    }

    /// Makes a move. It adds only [open](Self::is_open) items, and keeps within k.
    pub fn apply(&mut self, change: Move) -> Result {
        let back = self.make(change)?;
        self.undo.push(back);
        Ok(())
    }

    /// Returns the inverse.
    fn make(&mut self, change: Move) -> Result<Move> {
        let back = change.inverse(self.sequence());
        self.constraints.apply(change);
        change.added().iter().chain(back.added()).for_each(|&item| self.refresh(item));
        let work = self.evaluator.apply(change) + self.length() as u64 / 16;
        self.run.spend(30 + self.move_cost + work)?;
        Ok(back)
    }

    /// Makes the moves so far final.
    pub fn commit(&mut self) {
        self.undo.clear();
    }

    /// Takes back the moves since [`commit`](Self::commit).
    pub fn revert(&mut self) -> Result {
        while let Some(change) = self.undo.pop() {
            self.make(change)?;
        }
        Ok(())
    }

    /// The value of the sequence as it is. A black box gives -inf for one that is not feasible.
    pub fn value(&mut self) -> Result<f64> {
        self.evaluator.value(self.run)
    }

    /// The value of the sequence after moves that were evaluated at `expected`.
    pub fn value_having_expected(&mut self, expected: f64) -> Result<f64> {
        self.evaluator.remember(expected);
        self.value()
    }

    /// What a value must pass to be better than this one by more than rounding.
    pub fn above(&self, value: f64) -> f64 {
        value + self.evaluator.tolerance(value)
    }

    /// Fills `values`.
    pub fn evaluate(&mut self, moves: &Moves) -> Result {
        self.values.clear();
        self.evaluator.values_after(moves, &mut self.values, self.run)
    }

    /// The best of the moves that leaves the sequence feasible at a value above `floor`, and that value.
    pub fn best_of(&mut self, moves: &Moves, floor: f64) -> Result<Option<(Move, f64)>> {
        self.evaluate(moves)?;
        self.best_evaluated(moves, floor)
    }

    /// As [`best_of`](Self::best_of), by the `values` that are there already.
    pub fn best_evaluated(&mut self, moves: &Moves, floor: f64) -> Result<Option<(Move, f64)>> {
        self.run.spend(30 + self.values.len() as u64 / 4)?;
        let highest = simd::highest(&self.values);
        if highest <= floor {
            return Ok(None);
        }
        let first = self.values.iter().position(|&value| value == highest).map(|at| moves.get(at));
        if let Some(change) = first.filter(|&change| self.constraints.allows(change)) {
            return Ok(Some((change, highest)));
        }
        let (mut best, mut checks) = (None, 0);
        for (index, &value) in self.values.iter().enumerate() {
            if value > best.map_or(floor, |(_, highest)| highest) {
                checks += 1;
                if self.constraints.allows(moves.get(index)) {
                    best = Some((moves.get(index), value));
                }
            }
        }
        self.run.spend(self.values.len() as u64 + checks * self.move_cost)?;
        Ok(best)
    }

    /// A move against something that is wrong with the sequence, and the violation after it. It takes
    /// new items from the candidate list, and now and then from all, in case none there would do.
    pub fn remedy(&mut self) -> Result<Option<(Move, f64)>> {
        self.run.spend(self.constraints.remedy_cost(REPAIR_TRIES))?;
        let takes_any = self.shared.candidates.items().is_empty() || self.now_and_then();
        let items = if takes_any { &self.problem.allowed } else { self.shared.candidates.items() };
        Ok(self.constraints.remedy(items, REPAIR_TRIES, self.random))
    }

    /// Makes moves against what is wrong with the sequence, and says whether it is feasible then.
    pub fn repair(&mut self) -> Result<bool> {
        let faults = self.constraints.violation().min(self.problem.k as f64) as usize;
        for _ in 0..REPAIR_STEPS + 2 * faults {
            if self.constraints.is_feasible() {
                return Ok(true);
            }
            if let Some((change, violation)) = self.remedy()?
                && violation <= self.constraints.violation()
            {
                self.apply(change)?;
            }
        }
        Ok(self.constraints.is_feasible())
    }

    /// Lengthens a chain of moves by others against what it would break, and says whether it then
    /// ends feasible. So under a budget a dear item comes with a cheaper one elsewhere, and an item
    /// with its prerequisite. The sequence stays as it is.
    pub fn repair_chain(&mut self, chain: &mut Vec<Move>) -> Result<bool> {
        if !self.problem.is_constrained()
            || matches!(chain[..], [only] if self.constraints.allows(only))
        {
            return Ok(true);
        }
        let mut undo = Vec::new();
        for index in 0..chain.len() + REPAIR_STEPS / 2 {
            if index == chain.len() && !self.constraints.is_feasible() {
                let remedy =
                    self.remedy()?.filter(|remedy| remedy.1 < self.constraints.violation());
                chain.extend(remedy.map(|remedy| remedy.0));
            }
            let Some(&change) = chain.get(index) else { break };
            undo.push(change.inverse(self.sequence()));
            self.constraints.apply(change);
        }
        let is_feasible = self.constraints.is_feasible();
        undo.iter().rev().for_each(|&change| self.constraints.apply(change));
        self.run.spend(2 * undo.len() as u64 * (20 + self.move_cost))?;
        Ok(is_feasible)
    }

    /// Whether the sequence, at this value, is better than one of another value and length.
    fn beats(&self, value: f64, (other, length): (f64, usize)) -> bool {
        value > self.above(other) || self.length() < length && self.above(value) >= other
    }

    pub fn beats_incumbent(&self, value: f64) -> bool {
        self.beats(value, self.incumbent)
    }

    /// Offers the sequence, which has this value, as an answer. One that is not feasible is ignored.
    /// A strategy calls this wherever it has reached a sequence that may be its best.
    pub fn offer(&mut self, value: f64) -> Result {
        let best = self.best.as_ref().map(|best| (best.value, best.sequence.len()));
        if best.is_none_or(|best| self.beats(value, best)) && self.constraints.is_feasible() {
            // What is evaluated from scratch, the run has seen already.
            self.is_unreported = self.beats_incumbent(value) && self.evaluator.is_incremental();
            let best = self.best.get_or_insert(Scored { sequence: Vec::new(), value });
            best.sequence.clear();
            best.sequence.extend_from_slice(self.constraints.sequence());
            best.value = value;
        }
        if self.run.work() >= self.next_report { self.report() } else { Ok(()) }
    }

    /// Goes to a sequence that a strategy has built by itself, and offers it. Returns its value, or -inf
    /// if it is not feasible.
    pub fn offer_sequence(&mut self, sequence: &[Item]) -> Result<f64> {
        self.load(sequence)?;
        let value = if self.constraints.is_feasible() { self.value()? } else { f64::NEG_INFINITY };
        self.offer(value).map(|()| value)
    }

    /// Lets the run see a new incumbent, by asking it for the canonical value.
    fn report(&mut self) -> Result {
        let Some(best) = self.best.as_ref().filter(|_| self.is_unreported) else { return Ok(()) };
        let length = best.sequence.len();
        self.run.evaluate_one(&best.sequence, Purpose::InBestOrder)?;
        (self.incumbent, self.is_unreported) = ((best.value, length), false);
        self.next_report = self.run.work() + OVERHEAD_RATIO * self.problem.objective.cost(length);
        Ok(())
    }

    /// The best sequence that was offered since the last call.
    pub fn take_best(&mut self) -> Result<Option<Scored>> {
        self.report()?;
        Ok(self.best.take())
    }
}
