//! Evaluates moves for any objective, so that a solver need not know whether it has a state.

#[cfg(test)]
mod tests;

use crate::objective::state::evaluate_chain;
use crate::objective::{Elements, StateOptions};
use crate::run::Purpose;
use crate::{Error, Item, Meter, Move, Moves, Order, Problem, Result, Run, State, tolerance};

/// Follows one sequence for the objective. Every move that it evaluates counts as an evaluation.
pub(crate) enum MoveEvaluator<'a> {
    /// By delta evaluation, which may be off by rounding.
    Incremental(Box<dyn State + 'a>),
    /// By asking for the canonical value of each changed sequence, which the run also records.
    FromScratch { sequence: Vec<Item>, purpose: Purpose, value: Option<f64> },
}

impl<'a> MoveEvaluator<'a> {
    /// Follows the empty sequence. It values sequences `in_best_order` only if they may be put so.
    pub fn new(problem: Problem<'a>, in_best_order: bool) -> Result<Self, Error> {
        let in_best_order = in_best_order && problem.order() != Order::Free;
        let options = StateOptions { longest: problem.k, fixed: problem.fixed(), in_best_order };
        let purpose = if in_best_order { Purpose::InBestOrder } else { Purpose::AsGiven };
        Ok(match problem.objective.state(options)? {
            Some(state) => Self::Incremental(state),
            None => Self::FromScratch { sequence: Vec::new(), purpose, value: None },
        })
    }

    /// If not, each move takes a whole evaluation, and a search has to be sparing with them.
    pub fn is_incremental(&self) -> bool {
        matches!(self, Self::Incremental(_))
    }

    /// How far rounding may have moved one of its values of this size.
    pub fn tolerance(&self, value: f64) -> f64 {
        if self.is_incremental() { tolerance::ROUNDING * value.abs() } else { 0.0 }
    }

    /// Whether a reordering can change the value.
    pub fn order_matters(&self) -> bool {
        match self {
            Self::Incremental(state) => state.order_matters(),
            Self::FromScratch { purpose, .. } => *purpose == Purpose::AsGiven,
        }
    }

    pub fn sequence(&self) -> &[Item] {
        match self {
            Self::Incremental(state) => state.sequence(),
            Self::FromScratch { sequence, .. } => sequence,
        }
    }

    pub fn reset(&mut self, items: &[Item], meter: &mut Meter) -> Result {
        match self {
            Self::Incremental(state) => state.reset(items, meter),
            Self::FromScratch { sequence, value, .. } => {
                (*sequence, *value) = (items.to_vec(), None);
                meter.spend(10 + 10 * items.len() as u64)
            }
        }
    }

    /// Makes a move, and returns the work.
    pub fn apply(&mut self, change: Move) -> u64 {
        match self {
            Self::Incremental(state) => state.apply(change),
            Self::FromScratch { sequence, value, .. } => {
                change.apply(sequence);
                *value = None;
                10
            }
        }
    }

    /// Hears the value of its sequence, so that it need not ask for that again.
    pub fn remember(&mut self, known: f64) {
        if let Self::FromScratch { value, .. } = self {
            *value = Some(known);
        }
    }

    pub fn value(&mut self, run: &mut Run) -> Result<f64> {
        match self {
            Self::Incremental(state) => state.value(run),
            Self::FromScratch { value: Some(value), .. } => Ok(*value),
            Self::FromScratch { sequence, purpose, value } => {
                Ok(*value.insert(run.evaluate_one(sequence, *purpose)?))
            }
        }
    }

    /// The canonical value of the sequence, which the evaluator has then seen.
    pub fn canonical_value(&mut self, run: &mut Run) -> Result<f64> {
        match self {
            Self::Incremental(state) => run.evaluate_one(state.sequence(), Purpose::InBestOrder),
            Self::FromScratch { .. } => self.value(run),
        }
    }

    pub fn value_after(&mut self, change: Move, run: &mut Run) -> Result<f64> {
        match self {
            Self::Incremental(state) => {
                run.count(1)?;
                state.value_after(change, run)
            }
            Self::FromScratch { sequence, purpose, .. } => {
                let mut changed = sequence.clone();
                change.apply(&mut changed);
                run.evaluate_one(&changed, *purpose)
            }
        }
    }

    /// Appends the value after each move. After a halt, `values` has those that were finished.
    pub fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, run: &mut Run) -> Result {
        match self {
            Self::Incremental(state) => {
                run.count(moves.count() as u64)?;
                state.values_after(moves, values, run)
            }
            Self::FromScratch { sequence, purpose, .. } => {
                let build = |index: usize, row: &mut Vec<Item>| {
                    row.extend_from_slice(sequence);
                    moves.get(index).apply(row);
                };
                run.evaluate(moves.count(), &build, *purpose, values)
            }
        }
    }

    /// Appends the value after each chain of moves, which are made one after another.
    pub fn values_after_chains(
        &mut self,
        chains: &[Vec<Move>],
        values: &mut Vec<f64>,
        run: &mut Run,
    ) -> Result {
        match self {
            Self::Incremental(state) => {
                run.count(chains.len() as u64)?;
                for chain in chains {
                    values.push(evaluate_chain(&mut **state, chain, run)?);
                }
                Ok(())
            }
            Self::FromScratch { sequence, purpose, .. } => {
                let build = |index: usize, row: &mut Vec<Item>| {
                    row.extend_from_slice(sequence);
                    chains[index].iter().for_each(|change| change.apply(row));
                };
                run.evaluate(chains.len(), &build, *purpose, values)
            }
        }
    }

    /// See [`State::gains`].
    pub fn gains(&mut self, meter: &mut Meter) -> Result<Option<&[f64]>> {
        if let Self::Incremental(state) = self { state.gains(meter) } else { Ok(None) }
    }

    /// See [`State::elements`].
    pub fn elements(&mut self) -> Option<&mut dyn Elements> {
        if let Self::Incremental(state) = self { state.elements() } else { None }
    }
}
