//! Proposes random moves, each with those that repair what it would break.

use crate::search::local::{LocalSearch, Operator};
use crate::{Move, Result};

#[derive(Default)]
pub struct Proposals {
    /// The latest batch: chains of moves that lead to feasible sequences.
    chains: Vec<Vec<Move>>,
}

impl Proposals {
    /// Makes up to `size` proposals, and leaves their values in `search.values`.
    pub fn evaluate(&mut self, size: usize, search: &mut LocalSearch) -> Result {
        let (mut chains, mut count) = (std::mem::take(&mut self.chains), 0);
        chains.resize_with(chains.len().max(size), Vec::new);
        for _ in 0..size {
            count += usize::from(Self::propose(search, &mut chains[count])?);
        }
        search.values.clear();
        search.evaluator.values_after_chains(&chains[..count], &mut search.values, search.run)?;
        self.chains = chains;
        Ok(())
    }

    /// Makes a proposal of the latest batch. What it takes out was good enough to be in, so it goes on
    /// the candidate list.
    pub fn accept(&mut self, index: usize, search: &mut LocalSearch) -> Result {
        for &change in &self.chains[index] {
            if let &[item] = change.removed(search.sequence())
                && search.shared.uses("candidate list")
            {
                search.shared.candidates.promote(item, search.problem);
            }
            search.apply(change)?;
        }
        search.shorten_route()?;
        search.commit();
        Ok(())
    }

    /// Writes a chain that leads to a feasible sequence, and says whether it found one.
    fn propose(search: &mut LocalSearch, chain: &mut Vec<Move>) -> Result<bool> {
        chain.clear();
        search.run.spend(160)?;
        let Some(operator) = Operator::choose(search) else { return Ok(false) };
        operator.draw(search, chain);
        Ok(!chain.is_empty() && search.repair_chain(chain)?)
    }
}
