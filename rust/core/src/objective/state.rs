//! Delta evaluation: an objective's view of one sequence while a search changes it.

use smallvec::SmallVec;

use crate::{Error, Item, Meter, Move, Moves, Result};

/// An objective that can evaluate a move for less work than a whole sequence takes.
pub trait Incremental {
    /// A state that follows the empty sequence, or `None` if it would take too much memory.
    fn state(&self, options: StateOptions) -> Result<Option<Box<dyn State + '_>>, Error>;
}

/// What a state may rely on.
#[derive(Clone, Copy)]
pub struct StateOptions {
    /// The sequence never gets longer.
    pub longest: usize,
    /// No move touches this many leading positions, once they are filled.
    pub fixed: usize,
    /// The items after those are valued as if they stood in their best order.
    pub in_best_order: bool,
}

/// Follows one sequence, and evaluates and makes moves for the work that they touch.
///
/// Its values may differ from the canonical ones by rounding, so they only guide a search. It has to
/// know only insertions and removals: [`Move::as_steps`] and [`evaluate_by_steps`] turn any other
/// move into those.
pub trait State {
    fn sequence(&self) -> &[Item];

    /// Makes a move, and returns the work that it took.
    fn apply(&mut self, change: Move) -> u64;

    /// Goes back to the empty sequence, free of any rounding so far. Returns the work.
    fn clear(&mut self) -> u64;

    fn value(&mut self, meter: &mut Meter) -> Result<f64>;

    /// The value that the sequence would have after a move.
    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64>;

    /// Appends the value after each move to `values`.
    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        evaluate_each(self, moves, values, meter)
    }

    /// Whether a reordering can change the value.
    fn order_matters(&self) -> bool {
        true
    }

    /// By item, about what it would add at its best slot, if that is known for less work than
    /// evaluating every item. Exact unless the order matters. Meaningless for an item in the sequence.
    fn gains(&mut self, _meter: &mut Meter) -> Result<Option<&[f64]>> {
        Ok(None)
    }

    /// `Some` if the value is the weight of the elements that are covered.
    fn elements(&mut self) -> Option<&mut dyn Elements> {
        None
    }

    fn reset(&mut self, sequence: &[Item], meter: &mut Meter) -> Result {
        meter.spend(self.clear())?;
        for (slot, &item) in sequence.iter().enumerate() {
            meter.spend(self.apply(Move::Insert { slot, item }))?;
        }
        Ok(())
    }
}

/// Lets a search raise the penalty for leaving an element uncovered, which starts as its weight.
pub trait Elements {
    /// The number of elements that are not covered, but could be.
    fn uncovered(&self) -> usize;

    /// The items that cover one of those, by its index among them.
    fn covering(&self, index: usize) -> &[Item];

    /// By item: the penalties that adding it would lift, or that removing it would bring.
    fn scores(&self) -> &[f64];

    /// Adds a share of each uncovered element's weight to its penalty, and returns the work. Until the
    /// state is cleared, its value is still right, but its gains and its values after moves are not.
    fn raise_penalties(&mut self, share: f64) -> u64;

    /// By element.
    fn penalties(&self) -> &[f64];

    /// Takes up earlier [`penalties`](Self::penalties), and returns the work.
    fn set_penalties(&mut self, penalties: &[f64]) -> u64;
}

pub fn evaluate_each<S: State + ?Sized>(
    state: &mut S,
    moves: &Moves,
    values: &mut Vec<f64>,
    meter: &mut Meter,
) -> Result {
    for index in 0..moves.count() {
        values.push(state.value_after(moves.get(index), meter)?);
    }
    Ok(())
}

/// The value after a chain of moves. It makes all but the last, evaluates that, and takes them back.
pub fn evaluate_chain<S: State + ?Sized>(
    state: &mut S,
    chain: &[Move],
    meter: &mut Meter,
) -> Result<f64> {
    match chain.split_last() {
        None => state.value(meter),
        Some((&last, others)) => {
            while_applied(state, others, meter, |state, meter| state.value_after(last, meter))
        }
    }
}

/// Evaluates any move but an insertion or a removal as a chain of those.
pub fn evaluate_by_steps(state: &mut impl State, change: Move, meter: &mut Meter) -> Result<f64> {
    evaluate_chain(state, &change.as_steps(state.sequence()), meter)
}

/// Evaluates replacements or shifts by removing their item once, and anything else one by one.
pub fn evaluate_by_removing(
    state: &mut impl State,
    moves: &Moves,
    values: &mut Vec<f64>,
    meter: &mut Meter,
) -> Result {
    let (position, insertions) = match *moves {
        Moves::Replacements { position, items } => {
            (position, Moves::Insertions { slot: position, items })
        }
        Moves::Shifts { from, ref to } => {
            (from, Moves::Placements { item: state.sequence()[from], slots: to.clone() })
        }
        _ => return evaluate_each(state, moves, values, meter),
    };
    while_applied(state, &[Move::Remove { position }], meter, |state, meter| {
        state.values_after(&insertions, values, meter)
    })
}

/// For a state that keeps `scores`: by item, what adding it would gain or removing it would lose.
pub fn evaluate_by_scores<S: State>(
    state: &mut S,
    scores: impl Fn(&S) -> &[f64],
    moves: &Moves,
    values: &mut Vec<f64>,
    meter: &mut Meter,
) -> Result {
    let (value, scores) = (state.value(meter)?, scores(state));
    match moves {
        Moves::Insertions { items, .. } => {
            values.extend(items.iter().map(|&item| value + scores[item as usize]));
        }
        Moves::Removals { positions } => {
            let items = &state.sequence()[positions.clone()];
            values.extend(items.iter().map(|&item| value - scores[item as usize]));
        }
        _ => evaluate_by_removing(state, moves, values, meter)?,
    }
    meter.spend(moves.count() as u64)
}

/// Makes some moves, looks at the state, and takes them back. After a halt the state may be left
/// part of the way, since its step is abandoned.
pub fn while_applied<S: State + ?Sized, T>(
    state: &mut S,
    chain: &[Move],
    meter: &mut Meter,
    look: impl FnOnce(&mut S, &mut Meter) -> Result<T>,
) -> Result<T> {
    let mut undo = SmallVec::<[Move; 4]>::new();
    for &change in chain {
        undo.push(change.inverse(state.sequence()));
        meter.spend(state.apply(change))?;
    }
    let seen = look(state, meter)?;
    undo.iter().rev().try_for_each(|&change| meter.spend(state.apply(change)))?;
    Ok(seen)
}
