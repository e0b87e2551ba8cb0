//! Shares the work among the strategies: by the structure of the problem, and by what has paid.

use serde::{Deserialize, Serialize};

use super::cursor::Cursor;
use super::episode::Finding;
use super::plan::Traits;
use super::shortlist::Shortlist;
use super::tuning::*;
use super::{random_for, weighting};
use crate::Halt;
use crate::run::Run;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Strategy {
    Annealing,
    Reordering,
    Weighting,
    Tabu,
    Ruin,
    Kicks,
}

const STRATEGIES: [Strategy; 6] = [
    Strategy::Annealing,
    Strategy::Reordering,
    Strategy::Weighting,
    Strategy::Tabu,
    Strategy::Ruin,
    Strategy::Kicks,
];

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Account {
    /// How well the strategy suits the problem; zero if it does not apply.
    fit: f64,
    /// From zero to one: how its latest episodes did.
    record: f64,
    /// Its work so far, each part divided by its weight at the time. The lowest goes next.
    turn: f64,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Portfolio([Account; STRATEGIES.len()]);

impl Portfolio {
    pub fn choose(&mut self, run: &mut Run, traits: Traits) -> Result<Strategy, Halt> {
        if self.0.iter().all(|account| account.fit == 0.0) {
            for (account, fit) in self.0.iter_mut().zip(fits(run, traits)?) {
                *account = Account { fit, record: FIRST_RECORD, turn: *QUOTA.start() as f64 / fit };
            }
        }
        let applying = self.0.iter().zip(STRATEGIES).filter(|(account, _)| account.fit > 0.0);
        let next = applying.min_by(|a, b| a.0.turn.total_cmp(&b.0.turn));
        Ok(next.expect("annealing always applies").1)
    }

    /// False until the first strategy has been chosen.
    pub fn applies(&self, strategy: Strategy) -> bool {
        self.0[strategy as usize].fit > 0.0
    }

    /// A new best pays in full, and reaching the old one from elsewhere in part.
    pub fn learn(&mut self, strategy: Strategy, found: Finding, best: f64, work: u64) {
        let (account, margin) = (&mut self.0[strategy as usize], SAME_VALUE * best.abs());
        let reward = match found.value {
            value if value > best + margin => 1.0,
            value if value >= best - margin && !found.is_from_best => TIE_REWARD,
            _ => 0.0,
        };
        account.record += LEARNING_RATE * (reward - account.record);
        account.turn += work as f64 / (account.fit * (LEAST_WEIGHT + account.record));
    }
}

/// How well each strategy suits the problem, as seen from its best sequence.
fn fits(run: &mut Run, traits: Traits) -> Result<[f64; STRATEGIES.len()], Halt> {
    let (problem, best) = (run.problem, run.best().sequence.clone());
    let (mut shortlist, mut random) = (Shortlist::default(), random_for(0, 0, 0));
    let cursor = &mut Cursor::new(run, &best, 0, &mut shortlist, &mut random)?;
    let keeps_gains = cursor.state.gains(cursor.run)?.is_some();
    let is_ordering = traits.order_matters
        && !problem.shape.repeats
        && cursor.positions().len() as f64 >= ORDERING_SHARE * problem.allowed.len() as f64;
    let when = |condition: bool, fit: f64| if condition { fit } else { 0.0 };
    Ok(STRATEGIES.map(|strategy| match strategy {
        Strategy::Annealing if traits.is_opaque => FIT_FAVOURITE,
        Strategy::Annealing if problem.has_rules() => FIT_SUITED,
        Strategy::Annealing => FIT_FALLBACK,
        Strategy::Reordering if is_ordering => when(!traits.is_opaque, FIT_SPECIALIST),
        Strategy::Reordering => when(traits.order_matters && !traits.is_opaque, FIT_FALLBACK),
        Strategy::Weighting => when(weighting::applies(cursor), FIT_SPECIALIST),
        Strategy::Tabu => when(keeps_gains && !is_ordering, FIT_SUITED),
        Strategy::Ruin => when(!is_ordering, FIT_SUITED),
        Strategy::Kicks if is_ordering => when(!traits.is_opaque, FIT_FALLBACK),
        Strategy::Kicks if keeps_gains => FIT_FALLBACK,
        Strategy::Kicks => FIT_SUITED,
    }))
}
