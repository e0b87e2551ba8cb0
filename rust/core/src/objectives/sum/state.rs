//! The terms' states, moved together.

use crate::{Item, Meter, Move, Moves, Result, State};

pub struct States<'a> {
    /// With their factors.
    states: Vec<(f64, Box<dyn State + 'a>)>,
    sequence: Vec<Item>,
    items: usize,
    scratch: Vec<f64>,
}

impl<'a> States<'a> {
    pub fn new(states: Vec<(f64, Box<dyn State + 'a>)>, items: usize) -> Self {
        Self { states, sequence: Vec::new(), items, scratch: Vec::new() }
    }

    fn total(&mut self, mut part: impl FnMut(&mut dyn State) -> Result<f64>) -> Result<f64> {
        let mut states = self.states.iter_mut();
        states.try_fold(0.0, |total, (factor, state)| Ok(total + *factor * part(&mut **state)?))
    }
}

fn add(totals: &mut [f64], factor: f64, parts: &[f64]) {
    totals.iter_mut().zip(parts).for_each(|(total, part)| *total += factor * part);
}

impl State for States<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        change.apply(&mut self.sequence);
        10 + self.states.iter_mut().map(|(_, state)| state.apply(change)).sum::<u64>()
    }

    fn clear(&mut self) -> u64 {
        self.sequence.clear();
        10 + self.states.iter_mut().map(|(_, state)| state.clear()).sum::<u64>()
    }

    fn reset(&mut self, sequence: &[Item], meter: &mut Meter) -> Result {
        self.sequence = sequence.to_vec();
        self.states.iter_mut().try_for_each(|(_, state)| state.reset(sequence, meter))
    }

    fn value(&mut self, meter: &mut Meter) -> Result<f64> {
        self.total(|state| state.value(meter))
    }

    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
        self.total(|state| state.value_after(change, meter))
    }

    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        let mut totals = vec![0.0; moves.count()];
        for (factor, state) in &mut self.states {
            self.scratch.clear();
            state.values_after(moves, &mut self.scratch, meter)?;
            add(&mut totals, *factor, &self.scratch);
        }
        // Only now, since values that were appended before a halt still count.
        values.extend(totals);
        meter.spend(30 + moves.count() as u64)
    }

    fn order_matters(&self) -> bool {
        self.states.iter().any(|(_, state)| state.order_matters())
    }

    fn gains(&mut self, meter: &mut Meter) -> Result<Option<&[f64]>> {
        self.scratch.clear();
        for (factor, state) in &mut self.states {
            let Some(gains) = state.gains(meter)? else { return Ok(None) };
            self.scratch.resize(self.items, 0.0);
            add(&mut self.scratch, *factor, gains);
            meter.spend(self.items as u64 / 2)?;
        }
        self.scratch.resize(self.items, 0.0);
        Ok(Some(&self.scratch))
    }
}
