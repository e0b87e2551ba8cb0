//! Prices a move with the factor of the sequence after it. A new item is measured last, whatever its
//! slot, so that the rows of all the others serve for every item that is tried.

use super::RowSpaceGain;
use super::factor::Factor;
use crate::state::price_one_by_one;
use crate::{Evaluator, Halt, Item, Move, Moves, Objective, State};

pub struct Measurements<'a> {
    gain: &'a RowSpaceGain,
    sequence: Vec<Item>,
    factor: Factor<'a>,
    /// `None` until it is asked for.
    value: Option<f64>,
}

impl<'a> Measurements<'a> {
    pub fn new(gain: &'a RowSpaceGain) -> Self {
        Self { gain, sequence: Vec::new(), factor: Factor::new(gain), value: None }
    }

    /// Takes the factor to the items that stay through a move, and then to the `new` one.
    fn measure(
        &mut self,
        change: Move,
        new: Option<Item>,
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        let staying = self.sequence.iter().enumerate();
        let staying = staying.filter_map(|(at, &item)| Some((change.destination(at)?, item)));
        self.factor.go_to(staying.chain(new.map(|item| (change.span().start, item))), evaluator)
    }

    /// For where the factor has lost its digits.
    fn canonical(&self, change: Option<Move>, evaluator: &mut dyn Evaluator) -> Result<f64, Halt> {
        let mut sequence = self.sequence.clone();
        change.inspect(|change| change.apply(&mut sequence));
        evaluator.spend(self.gain.cost(sequence.len()))?;
        Ok(self.gain.value(&sequence)?)
    }
}

impl State for Measurements<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        change.apply(&mut self.sequence);
        self.value = None;
        10
    }

    fn clear(&mut self) -> u64 {
        (self.sequence, self.value) = Default::default();
        10
    }

    fn value(&mut self, evaluator: &mut dyn Evaluator) -> Result<f64, Halt> {
        if let Some(value) = self.value {
            return Ok(value);
        }
        self.factor.go_to(self.sequence.iter().copied().enumerate(), evaluator)?;
        let value = self.factor.value().map_or_else(|| self.canonical(None, evaluator), Ok)?;
        Ok(*self.value.insert(value))
    }

    fn price(&mut self, change: Move, evaluator: &mut dyn Evaluator) -> Result<f64, Halt> {
        if self.gain.is_even && matches!(change, Move::Shift { .. } | Move::Swap { .. }) {
            return self.value(evaluator);
        }
        self.measure(change, change.added(), evaluator)?;
        self.factor.value().map_or_else(|| self.canonical(Some(change), evaluator), Ok)
    }

    fn price_all(
        &mut self,
        moves: &Moves,
        prices: &mut Vec<f64>,
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        let (position, items) = match *moves {
            Moves::Insertions { slot, items } => (slot, items),
            Moves::Replacements { position, items } => (position, items),
            _ => (0, &[][..]),
        };
        let grows = position == self.sequence.len() && !items.is_empty() && self.factor.is_long();
        if !grows && !self.factor.prefers_rows(items.len()) {
            return price_one_by_one(self, moves, prices, evaluator);
        }
        self.measure(moves.get(0), None, evaluator)?;
        let gains = self.factor.gains(items, self.gain.stages.precision[position], evaluator)?;
        let others = self.factor.value();
        for (index, gain) in gains.into_iter().enumerate() {
            prices.push(match others.zip(gain) {
                Some((others, gain)) => others + gain,
                None => self.canonical(Some(moves.get(index)), evaluator)?,
            });
        }
        Ok(())
    }

    fn order_matters(&self) -> bool {
        !self.gain.is_even
    }
}
