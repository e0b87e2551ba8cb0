//! Names the constraints that cannot hold together, by a deletion filter (Chinneck and Dravnieks
//! 1991): whatever can be left out with the rest still infeasible is no part of the clash.

use super::feasible::{FeasibleSet, Statement};
use super::start::{FIRST_TURN, Start};
use super::state::ConstraintState;
use crate::{Error, Halt, Item, MAX_LENGTH, Meter, Result, StopReason};

/// After this much work, or at the time limit, the constraints that have not been cleared are all named.
const MOST_WORK: u64 = 300_000_000;

/// Parts of a statement that no sequence obeys together.
#[derive(Debug)]
pub struct Clash {
    /// By index.
    pub constraints: Vec<usize>,
    pub k: bool,
    pub prefix: bool,
    pub exclude: bool,
    pub reason: Option<&'static str>,
}

impl FeasibleSet {
    /// Explains a set that is known to be empty.
    pub fn clash(&self, meter: &mut Meter) -> Result<Clash> {
        let (mut statement, mut reason) = (self.statement.clone(), self.obstacle);
        let end = meter.work().saturating_add(MOST_WORK);
        let mut is_infeasible = |trial: &Statement| {
            if meter.work() > end {
                return Err(Halt::Stop(StopReason::WorkLimit));
            }
            meter.poll()?;
            let pairs: usize = trial.constraints.iter().map(|part| 4 + part.precedes.len()).sum();
            meter.spend(40 * trial.shape.items as u64 + 100 * pairs as u64)?;
            let set = Self::new(trial.clone())?;
            // A plain reason is kept in sight, and then no search is needed either.
            let proved = set.obstacle.is_some()
                || reason.is_none()
                    && matches!(set.backtrack(FIRST_TURN, meter)?, Start::Impossible);
            reason = set.obstacle.or(reason);
            Ok(proved)
        };
        let mut is_needed = |relax: &dyn Fn(&mut Statement)| {
            let mut trial = statement.clone();
            relax(&mut trial);
            let is_needed = match is_infeasible(&trial) {
                Err(Halt::Stop(_)) => return Ok(None),
                settled => !settled?,
            };
            if !is_needed {
                statement = trial;
            }
            Ok::<_, Halt>(Some(is_needed))
        };
        let mut constraints: Vec<usize> = (0..self.statement.constraints.len()).collect();
        // Halves first, so that a few culprits among thousands take few trials.
        let mut size = constraints.len();
        'halving: while size > 1 {
            size = size.div_ceil(2);
            for start in (0..constraints.len()).step_by(size).rev() {
                let range = start..constraints.len().min(start + size);
                match is_needed(&|trial| drop(trial.constraints.drain(range.clone())))? {
                    Some(false) => drop(constraints.drain(range)),
                    Some(true) => {}
                    None => break 'halving,
                }
            }
        }
        let mut is_needed =
            |relax: &dyn Fn(&mut Statement)| is_needed(relax).map(|it| it != Some(false));
        let exclude = !self.statement.exclude.is_empty() && is_needed(&|t| t.exclude.clear())?;
        let prefix = !self.prefix.is_empty() && is_needed(&|trial| trial.prefix.clear())?;
        let k = self.statement.k < MAX_LENGTH && is_needed(&|trial| trial.k = MAX_LENGTH)?;
        Ok(Clash { constraints, k, prefix, exclude, reason })
    }

    /// The index of the first constraint that a sequence breaks, which is otherwise in order.
    pub fn first_broken(&self, sequence: &[Item]) -> Result<Option<usize>, Error> {
        if !self.is_constrained() || ConstraintState::new(self).accepts(sequence) {
            return Ok(None);
        }
        // By halving, since each trial takes time with the number of items.
        let mut range = 0..self.statement.constraints.len();
        while range.len() > 1 {
            let middle = range.start + range.len() / 2;
            let constraints = self.statement.constraints[range.start..middle].to_vec();
            let half = Self::new(Statement { constraints, ..self.statement.clone() })?;
            let is_kept = ConstraintState::new(&half).accepts(sequence);
            range = if is_kept { middle..range.end } else { range.start..middle };
        }
        Ok(Some(range.start))
    }
}
