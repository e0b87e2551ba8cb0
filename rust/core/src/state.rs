//! An objective's view of one sequence while a search changes it.

use crate::{Evaluator, Halt, Item, Move, Moves};

/// What a state may rely on.
#[derive(Clone, Copy)]
pub struct Terms {
    /// The sequence never gets longer.
    pub longest: usize,
    /// No move touches this many leading positions, once they are filled.
    pub fixed: usize,
    /// The items after those are valued as if they stood in their best order.
    pub in_best_order: bool,
}

/// Follows one sequence, and prices and makes moves for the work that they touch.
///
/// The *price* of a move is the value that the sequence would have after it. It may differ from the
/// canonical value by rounding, so it only guides a search.
pub trait State {
    fn sequence(&self) -> &[Item];

    /// Makes a move, and returns the work that it took.
    fn apply(&mut self, change: Move) -> u64;

    /// Goes back to the empty sequence, free of any rounding so far. Returns the work.
    fn clear(&mut self) -> u64;

    fn value(&mut self, evaluator: &mut dyn Evaluator) -> Result<f64, Halt>;

    fn price(&mut self, change: Move, evaluator: &mut dyn Evaluator) -> Result<f64, Halt>;

    /// Appends the price of each move to `prices`.
    fn price_all(
        &mut self,
        moves: &Moves,
        prices: &mut Vec<f64>,
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        price_one_by_one(self, moves, prices, evaluator)
    }

    /// Appends the price of each chain of moves, which are made one after another.
    fn price_chains(
        &mut self,
        chains: &[Vec<Move>],
        prices: &mut Vec<f64>,
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        for chain in chains {
            prices.push(price_chain(self, chain, evaluator)?);
        }
        Ok(())
    }

    /// Whether each price is a canonical value from the evaluator.
    fn is_canonical(&self) -> bool {
        false
    }

    /// Whether a shift or a swap can change the value.
    fn order_matters(&self) -> bool;

    /// By item, about what it would add at its best slot, if that is known for less work than
    /// pricing every item. Exact unless the order matters. Meaningless for an item in the sequence.
    fn gains(&mut self, _evaluator: &mut dyn Evaluator) -> Result<Option<&[f64]>, Halt> {
        Ok(None)
    }

    /// `Some` if the value is the weight of the elements that are covered.
    fn elements(&mut self) -> Option<&mut dyn Elements> {
        None
    }

    fn reset(&mut self, sequence: &[Item], evaluator: &mut dyn Evaluator) -> Result<(), Halt> {
        evaluator.spend(self.clear())?;
        for (slot, &item) in sequence.iter().enumerate() {
            evaluator.spend(self.apply(Move::Insert { slot, item }))?;
        }
        Ok(())
    }
}

/// Lets a search make some elements more urgent than their weights say.
pub trait Elements {
    /// The number of elements that are not covered, but could be.
    fn uncovered(&self) -> usize;

    /// The items that cover one of those, by its index among them.
    fn covering(&self, index: usize) -> &[Item];

    /// By item: the urgency that adding it would cover, or that removing it would uncover.
    fn stakes(&self) -> &[f64];

    /// Adds a share of each uncovered element's weight to its urgency, and returns the work. Until the
    /// state is cleared, its value is still right but its prices and gains are not.
    fn raise_urgency(&mut self, share: f64) -> u64;

    /// By element.
    fn urgency(&self) -> &[f64];

    /// Takes up an earlier [`urgency`](Self::urgency), and returns the work.
    fn set_urgency(&mut self, urgency: &[f64]) -> u64;
}

pub(crate) fn price_one_by_one<S: State + ?Sized>(
    state: &mut S,
    moves: &Moves,
    prices: &mut Vec<f64>,
    evaluator: &mut dyn Evaluator,
) -> Result<(), Halt> {
    for index in 0..moves.count() {
        prices.push(state.price(moves.get(index), evaluator)?);
    }
    Ok(())
}

/// Makes all moves but the last, prices that one, and takes them back.
pub(crate) fn price_chain<S: State + ?Sized>(
    state: &mut S,
    chain: &[Move],
    evaluator: &mut dyn Evaluator,
) -> Result<f64, Halt> {
    match *chain {
        [] => state.value(evaluator),
        [last] => state.price(last, evaluator),
        [first, ref rest @ ..] => while_applied(state, first, evaluator, |state, evaluator| {
            price_chain(state, rest, evaluator)
        }),
    }
}

/// Prices a replacement, shift or swap as removals and insertions.
pub(crate) fn price_by_steps(
    state: &mut impl State,
    change: Move,
    evaluator: &mut dyn Evaluator,
) -> Result<f64, Halt> {
    let steps: Vec<Move> = change.as_steps(state.sequence()).collect();
    price_chain(state, &steps, evaluator)
}

/// Prices replacements or shifts by removing their item once, and anything else one by one.
pub(crate) fn price_all_by_removing(
    state: &mut impl State,
    moves: &Moves,
    prices: &mut Vec<f64>,
    evaluator: &mut dyn Evaluator,
) -> Result<(), Halt> {
    let (position, insertions) = match *moves {
        Moves::Replacements { position, items } => {
            (position, Moves::Insertions { slot: position, items })
        }
        Moves::Shifts { from, ref to } => {
            (from, Moves::Placements { item: state.sequence()[from], slots: to.clone() })
        }
        _ => return price_one_by_one(state, moves, prices, evaluator),
    };
    while_applied(state, Move::Remove { position }, evaluator, |state, evaluator| {
        state.price_all(&insertions, prices, evaluator)
    })
}

pub(crate) fn while_applied<S: State + ?Sized, T>(
    state: &mut S,
    change: Move,
    evaluator: &mut dyn Evaluator,
    look: impl FnOnce(&mut S, &mut dyn Evaluator) -> Result<T, Halt>,
) -> Result<T, Halt> {
    let back = change.inverse(state.sequence());
    let there = state.apply(change);
    let seen = look(state, evaluator);
    let work = there + state.apply(back);
    seen.and_then(|seen| evaluator.spend(work).map(|()| seen))
}

/// The state of an objective that has none of its own: it prices a move by evaluating the result.
pub struct Rescoring {
    sequence: Vec<Item>,
    in_best_order: bool,
}

impl Rescoring {
    pub fn new(terms: Terms) -> Self {
        Self { sequence: Vec::new(), in_best_order: terms.in_best_order }
    }
}

impl State for Rescoring {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        change.apply(&mut self.sequence);
        10
    }

    fn clear(&mut self) -> u64 {
        self.sequence.clear();
        10
    }

    fn value(&mut self, evaluator: &mut dyn Evaluator) -> Result<f64, Halt> {
        evaluator.evaluate_one(&self.sequence, self.in_best_order)
    }

    fn price(&mut self, change: Move, evaluator: &mut dyn Evaluator) -> Result<f64, Halt> {
        let mut changed = self.sequence.clone();
        change.apply(&mut changed);
        evaluator.evaluate_one(&changed, self.in_best_order)
    }

    fn price_all(
        &mut self,
        moves: &Moves,
        prices: &mut Vec<f64>,
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        let build = |index: usize, row: &mut Vec<Item>| {
            row.extend_from_slice(&self.sequence);
            moves.get(index).apply(row);
        };
        evaluator.evaluate(moves.count(), &build, self.in_best_order, prices)
    }

    fn price_chains(
        &mut self,
        chains: &[Vec<Move>],
        prices: &mut Vec<f64>,
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        let build = |index: usize, row: &mut Vec<Item>| {
            row.extend_from_slice(&self.sequence);
            chains[index].iter().for_each(|change| change.apply(row));
        };
        evaluator.evaluate(chains.len(), &build, self.in_best_order, prices)
    }

    fn is_canonical(&self) -> bool {
        true
    }

    fn order_matters(&self) -> bool {
        !self.in_best_order
    }
}
