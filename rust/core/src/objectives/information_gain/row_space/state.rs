//! Evaluates a move with the factor of the sequence after it. A new item is measured last, whatever its
//! slot, so that the rows of all the others serve for every item that is tried.

use super::RowSpaceGain;
use super::factor::Factor;
use crate::objective::prelude::*;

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

    /// Takes the factor to the items that stay through a move, and then to the `new` ones.
    fn measure(&mut self, change: Move, new: &[Item], meter: &mut Meter) -> Result {
        let staying = self.sequence.iter().enumerate();
        let staying = staying.filter_map(|(at, &item)| Some((change.destination(at)?, item)));
        self.factor.go_to(staying.chain((change.span().start..).zip(new.iter().copied())), meter)
    }

    /// For where the factor has lost its digits.
    fn canonical(&self, change: Option<Move>, meter: &mut Meter) -> Result<f64> {
        let mut sequence = self.sequence.clone();
        change.inspect(|change| change.apply(&mut sequence));
        meter.spend(self.gain.cost(sequence.len()))?;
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

    fn value(&mut self, meter: &mut Meter) -> Result<f64> {
        if let Some(value) = self.value {
            return Ok(value);
        }
        self.factor.go_to(self.sequence.iter().copied().enumerate(), meter)?;
        let value = self.factor.value().map_or_else(|| self.canonical(None, meter), Ok)?;
        Ok(*self.value.insert(value))
    }

    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
        if self.gain.is_even && change.is_reordering() {
            return self.value(meter);
        }
        self.measure(change, change.added(), meter)?;
        self.factor.value().map_or_else(|| self.canonical(Some(change), meter), Ok)
    }

    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        let (position, items) = match *moves {
            Moves::Insertions { slot, items } => (slot, items),
            Moves::Replacements { position, items } => (position, items),
            _ => (0, &[][..]),
        };
        let grows = position == self.sequence.len() && !items.is_empty() && self.factor.is_long();
        if !grows && !self.factor.prefers_rows(items.len()) {
            return evaluate_each(self, moves, values, meter);
        }
        self.measure(moves.get(0), &[], meter)?;
        let gains = self.factor.gains(items, self.gain.stages.precision[position], 0.0, meter)?;
        let others = self.factor.value();
        for (index, (gain, is_sound)) in gains.into_iter().enumerate() {
            values.push(match others.filter(|_| is_sound) {
                Some(others) => others + gain,
                None => self.canonical(Some(moves.get(index)), meter)?,
            });
        }
        Ok(())
    }

    fn order_matters(&self) -> bool {
        !self.gain.is_even
    }
}
