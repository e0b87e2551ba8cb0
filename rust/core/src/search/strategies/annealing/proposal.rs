//! Proposes random moves, each with those that repair what it would break.

use serde::{Deserialize, Serialize};

use super::operators::Operator;
use super::surrogate::Surrogate;
use crate::search::local::LocalSearch;
use crate::{Move, Result};

/// The surrogate picks one of this many random moves. With more it would keep trying the same few.
const GUIDED_CHOICES: usize = 10;

#[derive(Default, Serialize, Deserialize)]
pub struct Proposals {
    /// Only for a black box that orders all of its items.
    surrogate: Option<Surrogate>,
    /// The latest batch: chains of moves that lead to feasible sequences.
    #[serde(skip)]
    chains: Vec<Vec<Move>>,
}

impl Proposals {
    /// Makes up to `size` proposals for a sequence of this value, and leaves theirs in `search.values`.
    pub fn evaluate(&mut self, size: usize, search: &mut LocalSearch, value: f64) -> Result {
        let (mut chains, mut count) = (std::mem::take(&mut self.chains), 0);
        chains.resize_with(chains.len().max(size), Vec::new);
        for _ in 0..size {
            count += usize::from(self.propose(search, &mut chains[count])?);
        }
        search.values.clear();
        search.evaluator.values_after_chains(&chains[..count], &mut search.values, search.run)?;
        for (chain, after) in chains.iter().zip(&search.values) {
            if let (Some(surrogate), &[change]) = (&mut self.surrogate, &chain[..]) {
                surrogate.learn(change, search.sequence(), after - value);
            }
        }
        self.chains = chains;
        Ok(())
    }

    /// Makes a proposal of the latest batch. What it takes out was good enough to be in, so it goes on
    /// the candidate list.
    pub fn accept(&mut self, index: usize, search: &mut LocalSearch) -> Result {
        if let (Some(surrogate), &[change]) = (&mut self.surrogate, &self.chains[index][..]) {
            surrogate.forget(change, search.sequence());
        }
        for &change in &self.chains[index] {
            if let &[item] = change.removed(search.sequence())
                && search.shared.uses("candidate list")
            {
                search.shared.candidates.promote(item, search.problem);
            }
            search.apply(change)?;
        }
        search.commit();
        Ok(())
    }

    /// Writes a chain that leads to a feasible sequence, and says whether it found one.
    fn propose(&mut self, search: &mut LocalSearch, chain: &mut Vec<Move>) -> Result<bool> {
        chain.clear();
        search.run.spend(160)?;
        let Some(operator) = Operator::choose(search) else { return Ok(false) };
        if matches!(operator, Operator::GuidedShift | Operator::GuidedSwap) {
            let items = search.problem.shape.items;
            let surrogate = self.surrogate.get_or_insert_with(|| Surrogate::new(items));
            (0..GUIDED_CHOICES).for_each(|_| _ = operator.draw(search, chain));
            let rated = chain
                .drain(..)
                .map(|change| (surrogate.upper_confidence(change, search.sequence()), change));
            let best = rated.max_by(|a, b| a.0.total_cmp(&b.0));
            chain.extend(best.map(|(_, change)| change));
            let work = GUIDED_CHOICES * (20 + search.length() / 3);
            search.run.spend(work as u64)?;
        } else {
            operator.draw(search, chain);
        }
        Ok(!chain.is_empty() && search.repair_chain(chain)?)
    }
}
