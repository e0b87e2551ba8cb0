//! The sequence that a strategy works on, followed by the objective's state and by the constraints.

use rand::RngExt;

use super::shortlist::Shortlist;
use super::tuning::*;
use crate::run::Run;
use crate::{
    Evaluator, Halt, Item, Meter, Move, Moves, Problem, Random, Scored, State, Tracker, simd,
};

pub struct Cursor<'r, 'a> {
    pub problem: Problem<'a>,
    pub run: &'r mut Run<'a>,
    pub random: &'r mut Random,
    pub shortlist: &'r mut Shortlist,
    pub state: Box<dyn State + 'a>,
    pub tracker: Tracker<'a>,
    /// By item: its cost if it may be added, and infinity if it is used up, barred or not allowed.
    pub open_costs: Vec<f64>,
    is_barred: Vec<bool>,
    /// The prices of the latest moves.
    pub prices: Vec<f64>,
    /// The moves that lead back to where [`keep`](Self::keep) was last called.
    undo: Vec<Move>,
    move_cost: u64,
    /// The work at which the episode is over.
    pub end: u64,
    /// How much longer a descent may take, since one that is cut short is wasted.
    pub overtime: u64,
    /// The best feasible sequence since [`take_best`](Self::take_best), by its price.
    best: Option<Scored>,
    /// The value and length to beat for the run's record, whether `best` does and is not recorded yet,
    /// and the work from which it may be.
    record: (f64, usize),
    is_pending: bool,
    next_record: u64,
}

impl<'r, 'a> Cursor<'r, 'a> {
    /// Stands at `start`, with about `quota` work to go.
    pub fn new(
        run: &'r mut Run<'a>,
        start: &[Item],
        quota: u64,
        shortlist: &'r mut Shortlist,
        random: &'r mut Random,
    ) -> Result<Self, Halt> {
        let (problem, started) = (run.problem, run.work());
        let mut open_costs = vec![f64::INFINITY; problem.shape.items];
        problem.allowed.iter().for_each(|&item| open_costs[item as usize] = problem.cost(item));
        run.spend(1000 + 6 * problem.shape.items as u64)?;
        let mut cursor = Self {
            problem,
            random,
            shortlist,
            state: problem.state(true)?,
            tracker: Tracker::new(problem.feasible),
            is_barred: open_costs.iter().map(|cost| cost.is_infinite()).collect(),
            open_costs,
            prices: Vec::new(),
            undo: Vec::new(),
            move_cost: 0,
            end: 0,
            overtime: 0,
            best: None,
            record: (run.best().value, run.best().sequence.len()),
            is_pending: false,
            next_record: 0,
            run,
        };
        cursor.load(start)?;
        let quota = quota.max(SET_UP_MULTIPLE * (cursor.run.work() - started));
        cursor.end = cursor.run.work() + quota;
        cursor.overtime = if cursor.state.is_canonical() { *QUOTA.end() } else { quota };
        Ok(cursor)
    }

    #[inline]
    pub fn sequence(&self) -> &[Item] {
        self.tracker.sequence()
    }

    #[inline]
    pub fn length(&self) -> usize {
        self.sequence().len()
    }

    /// The positions after the prefix.
    #[inline]
    pub fn positions(&self) -> std::ops::Range<usize> {
        self.problem.fixed()..self.length()
    }

    pub fn random_position(&mut self) -> Option<usize> {
        let positions = self.positions();
        (!positions.is_empty()).then(|| self.random.random_range(positions))
    }

    #[inline]
    pub fn is_over(&self) -> bool {
        self.run.work() >= self.end
    }

    #[inline]
    pub fn is_overdue(&self) -> bool {
        self.run.work() >= self.end + self.overtime
    }

    /// Goes to another sequence of allowed items, which need not be feasible.
    pub fn load(&mut self, sequence: &[Item]) -> Result<(), Halt> {
        let old = self.sequence().to_vec();
        self.tracker.reset(sequence);
        old.iter().chain(sequence).for_each(|&item| self.refresh(item));
        self.undo.clear();
        self.move_cost = self.tracker.move_cost();
        self.run.spend(self.tracker.reset_cost())?;
        self.state.reset(sequence, self.run)
    }

    #[inline]
    fn refresh(&mut self, item: Item) {
        let is_closed = self.is_barred[item as usize] || self.tracker.is_used_up(item);
        self.open_costs[item as usize] =
            if is_closed { f64::INFINITY } else { self.problem.cost(item) };
    }

    /// Keeps an allowed item from being added, or lets it be again.
    #[inline]
    pub fn set_barred(&mut self, item: Item, is_barred: bool) {
        self.is_barred[item as usize] = is_barred;
        self.refresh(item);
    }

    #[inline]
    pub fn is_open(&self, item: Item) -> bool {
        self.open_costs[item as usize].is_finite()
    }

    #[inline]
    pub fn apply(&mut self, change: Move) -> Result<(), Halt> {
        self.undo.push(change.inverse(self.sequence()));
        self.make(change)
    }

    #[inline]
    fn make(&mut self, change: Move) -> Result<(), Halt> {
        let items = [change.added(), change.removed(self.sequence())];
        self.tracker.apply(change);
        items.into_iter().flatten().for_each(|item| self.refresh(item));
        let work = self.state.apply(change);
        self.run.spend(30 + self.move_cost + work + self.length() as u64 / 16)
    }

    /// Makes the moves so far final.
    #[inline]
    pub fn keep(&mut self) {
        self.undo.clear();
    }

    /// Takes back the moves since [`keep`](Self::keep).
    pub fn revert(&mut self) -> Result<(), Halt> {
        while let Some(change) = self.undo.pop() {
            self.make(change)?;
        }
        Ok(())
    }

    /// The price of the sequence as it is, feasible or not.
    #[inline]
    pub fn value(&mut self) -> Result<f64, Halt> {
        self.state.value(self.run)
    }

    /// The price that a move must pass to be better than `value`.
    #[inline]
    pub fn above(&self, value: f64) -> f64 {
        if self.state.is_canonical() { value } else { value + ROUNDING * value.abs() }
    }

    /// Counts moves that are about to be priced. A canonical price is counted by the evaluator.
    #[inline]
    pub fn count(&mut self, moves: usize) -> Result<(), Halt> {
        if self.state.is_canonical() { Ok(()) } else { self.run.scorer.count(moves as u64) }
    }

    /// Fills `prices`.
    #[inline]
    pub fn price_all(&mut self, moves: &Moves) -> Result<(), Halt> {
        self.count(moves.count())?;
        self.prices.clear();
        self.state.price_all(moves, &mut self.prices, self.run)
    }

    /// The best of the moves that leaves the sequence feasible at a price above `floor`.
    #[inline]
    pub fn best_of(&mut self, moves: &Moves, floor: f64) -> Result<Option<(Move, f64)>, Halt> {
        self.price_all(moves)?;
        self.run.spend(30 + self.prices.len() as u64 / 4)?;
        let highest = simd::highest(&self.prices);
        if highest <= floor {
            return Ok(None);
        }
        let first = self.prices.iter().position(|&price| price == highest).map(|at| moves.get(at));
        if let Some(change) = first.filter(|&change| self.tracker.allows(change)) {
            return Ok(Some((change, highest)));
        }
        let (mut best, mut checks) = (None, 0);
        for (index, &price) in self.prices.iter().enumerate() {
            if price > best.map_or(floor, |(_, price)| price) {
                checks += 1;
                best = self
                    .tracker
                    .allows(moves.get(index))
                    .then(|| (moves.get(index), price))
                    .or(best);
            }
        }
        self.run.spend(self.prices.len() as u64 + checks * self.move_cost)?;
        Ok(best)
    }

    /// Makes moves against what is wrong with the sequence, and says whether it is feasible then.
    pub fn repair(&mut self) -> Result<bool, Halt> {
        let faults = self.tracker.violation().min(self.problem.k as f64) as usize;
        for _ in 0..REPAIR_STEPS + 2 * faults {
            if self.tracker.is_feasible() {
                return Ok(true);
            }
            self.run.spend(self.tracker.remedy_cost(REPAIR_TRIES))?;
            let preferred = self.shortlist.or_all(self.problem.feasible, self.random);
            if let Some((change, violation)) =
                self.tracker.remedy(preferred, REPAIR_TRIES, self.random)
                && violation <= self.tracker.violation()
            {
                self.apply(change)?;
            }
        }
        Ok(self.tracker.is_feasible())
    }

    /// Takes note of the sequence, if it is feasible. Its price is `value`.
    #[inline]
    pub fn note(&mut self, value: f64) -> Result<(), Halt> {
        let beats = |(other, length): (f64, usize)| {
            value > self.above(other) || self.length() < length && self.above(value) >= other
        };
        let best = self.best.as_ref().map(|best| (best.value, best.sequence.len()));
        if best.is_none_or(beats) && self.tracker.is_feasible() {
            self.is_pending = beats(self.record) && !self.state.is_canonical();
            let best = self.best.get_or_insert(Scored { sequence: Vec::new(), value });
            best.sequence.clear();
            best.sequence.extend_from_slice(self.tracker.sequence());
            best.value = value;
        }
        if self.is_pending && self.run.work() >= self.next_record {
            self.record_best()
        } else {
            Ok(())
        }
    }

    fn record_best(&mut self) -> Result<(), Halt> {
        let Some(best) = &self.best else { return Ok(()) };
        let length = best.sequence.len();
        self.run.evaluate_one(&best.sequence, true)?;
        (self.record, self.is_pending) = ((best.value, length), false);
        self.next_record = self.run.work() + RECORDING_SHARE * self.problem.objective.cost(length);
        Ok(())
    }

    /// The best sequence that was noted since the last call.
    pub fn take_best(&mut self) -> Result<Option<Scored>, Halt> {
        if self.is_pending {
            self.record_best()?;
        }
        Ok(self.best.take())
    }
}
