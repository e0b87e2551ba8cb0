//! Shares the work among the strategies, by how well each suits the problem.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::effort::STEP_WORK;
use super::settings::Settings;
use crate::search::local::{LocalSearch, SharedMemory};
use crate::search::strategies::{Profile, Registered, STRATEGIES, Suitability};
use crate::{Result, Run, StopReason};

#[derive(Default, Serialize, Deserialize)]
pub struct Portfolio {
    /// One for each strategy that suits the problem. Empty until it is [opened](Self::open).
    accounts: Vec<Account>,
    pub has_specialist: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Account {
    /// Its index in [`STRATEGIES`].
    strategy: usize,
    /// What the strategy remembers, by worker. Each goes its own way, or all would search one place.
    memories: Vec<ByteBuf>,
    share: f64,
    /// Its work so far, divided by its share. The lowest goes next.
    turn: f64,
}

impl Portfolio {
    pub fn choose(&mut self) -> Result<&mut Account> {
        // Only the ablation benchmark can leave a problem without any strategy.
        let next = self.accounts.iter_mut().min_by(|a, b| a.turn.total_cmp(&b.turn));
        next.ok_or(StopReason::Exhausted.into())
    }

    /// Asks each strategy how well it suits the problem, unless that has been done.
    pub fn open(
        &mut self,
        run: &mut Run,
        shared: &mut SharedMemory,
        settings: &Settings,
    ) -> Result {
        if !self.accounts.is_empty() {
            return Ok(());
        }
        let (incumbent, random) = (run.incumbent().sequence.clone(), &mut settings.random(0, 0));
        let search = &mut LocalSearch::new(run, &incumbent, 0, shared, random)?;
        let profile = Profile::of(search)?;
        for (index, strategy) in STRATEGIES.iter().enumerate() {
            let mut suitability = (strategy.suitability)(profile, search);
            if suitability == Suitability::Unsuited || !search.shared.uses(strategy.name) {
                continue;
            }
            if suitability == Suitability::Specialist
                && std::mem::replace(&mut self.has_specialist, true)
            {
                suitability = Suitability::Fallback;
            }
            let share = f64::from(suitability as u16);
            let turn = *STEP_WORK.start() as f64 / share;
            self.accounts.push(Account { strategy: index, memories: Vec::new(), share, turn });
        }
        Ok(())
    }
}

impl Account {
    pub fn strategy_and_memories(
        &mut self,
        workers: usize,
    ) -> (&'static Registered, &mut [ByteBuf]) {
        self.memories.resize(workers, ByteBuf::new());
        (&STRATEGIES[self.strategy], &mut self.memories)
    }

    pub fn charge(&mut self, work: u64) {
        self.turn += work as f64 / self.share;
    }
}
