//! Chooses the next item: greedily, by rollouts of greedy (Bertsekas, Tsitsiklis and Wu 1997), or by
//! recursion over all that may be seen.

use rustc_hash::FxHashMap;

use super::Goal;
use super::model::{Belief, Model};
use crate::base::random_for;
use crate::{Item, Meter, Result, StopReason};

/// Values that differ by this share count as equal. They are sums over thousands of rows.
const TIE: f64 = 1e-10;
/// A rollout tries at least this many items, and more until it has done this work: a tenth of a second.
const LEAST_CANDIDATES: usize = 8;
const ROLLOUT_WORK: u64 = 100_000_000;
/// A tree of up to this many nodes is always listed, however long each takes.
const FEW_NODES: usize = 64;
/// Samples overrule greedy only by this many standard errors, and these are the least and the most of them.
const STANDARD_ERRORS: f64 = 2.0;
const LEAST_SAMPLES: u64 = 5;
const MOST_SAMPLES: u64 = 1000;
/// The exact method gives up after this work, which is a few seconds, or at a depth that would take more.
const EXACT_WORK: u64 = 3_000_000_000;
const EXACT_DEPTH: usize = 200;

#[derive(Clone, Copy, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Method {
    Greedy,
    Rollout,
    Exact,
}

/// An item, or `None` to stop.
type Action = Option<Item>;

pub struct Planner<'a, 'm> {
    pub model: &'a Model,
    pub goal: &'a mut dyn Goal,
    pub excluded: &'a [Item],
    pub seed: u64,
    pub meter: &'a mut Meter<'m>,
}

/// The first item whose value ties with the highest, unless stopping is strictly better.
fn best(values: &[(Item, f64)], stopping: Option<f64>) -> (Action, f64) {
    let highest = values.iter().map(|value| value.1).fold(f64::NEG_INFINITY, f64::max);
    let ties = |value: f64, other: f64| value >= other - TIE * other.abs();
    match values.iter().filter(|value| ties(value.1, highest)).min_by_key(|value| value.0) {
        Some(&(item, _)) if stopping.is_none_or(|stopping| ties(highest, stopping)) => {
            (Some(item), highest)
        }
        _ => (None, stopping.unwrap_or(highest)),
    }
}

impl Planner<'_, '_> {
    /// The exact method stops with [`StopReason::WorkLimit`] if the problem is too large.
    pub fn next(&mut self, belief: &Belief, method: Method) -> Result<Action> {
        match method {
            Method::Greedy => self.greedy(belief),
            Method::Rollout => self.rollout(belief),
            Method::Exact => {
                self.meter.most_work = EXACT_WORK;
                Ok(self.exact(belief, 0, &mut FxHashMap::default())?.0)
            }
        }
    }

    fn options(&mut self, belief: &Belief, is_scored: bool) -> Result<Vec<(Item, f64)>> {
        let mut is_open = vec![true; self.model.all_items().len()];
        let tried = belief.seen.iter().map(|&outcome| self.model.item(outcome));
        tried.chain(self.excluded.iter().copied()).for_each(|item| is_open[item as usize] = false);
        self.meter.spend(100 + is_open.len() as u64 + 3 * belief.rows.len() as u64)?;
        let untried = self.model.all_items().filter(|&item| is_open[item as usize]).collect();
        self.goal.options(belief, untried, is_scored, self.meter)
    }

    fn greedy(&mut self, belief: &Belief) -> Result<Action> {
        Ok(best(&self.options(belief, true)?, self.goal.may_stop().then_some(0.0)).0)
    }

    fn value_of_stopping(&mut self, belief: &Belief) -> Result<Option<f64>> {
        self.goal.may_stop().then(|| self.goal.final_value(belief, self.meter)).transpose()
    }

    fn exact(
        &mut self,
        belief: &Belief,
        depth: usize,
        known: &mut FxHashMap<Vec<u32>, f64>,
    ) -> Result<(Action, f64)> {
        let mut values = self.options(belief, false)?;
        if values.is_empty() {
            return Ok((None, self.goal.final_value(belief, self.meter)?));
        } else if depth > EXACT_DEPTH {
            return Err(StopReason::WorkLimit.into());
        }
        let last_values = self.goal.last_values(belief, self.meter)?;
        for (item, value) in &mut values {
            if let Some(last_values) = &last_values {
                *value = last_values[self.model.outcomes(*item)].iter().sum();
                continue;
            }
            *value = -self.goal.cost(*item);
            for (outcome, chance) in self.model.branches(belief, *item) {
                let child = self.model.after(belief, outcome);
                let key = self.goal.key(&child);
                self.meter.spend(200 + belief.rows.len() as u64 + 2 * key.len() as u64)?;
                let (action, after) = match known.get(&key) {
                    Some(&after) => (None, after),
                    None => self.exact(&child, depth + 1, known)?,
                };
                // Most beliefs are final, and those are not worth their memory.
                if action.is_some() {
                    known.insert(key, after);
                }
                *value += chance * after;
            }
        }
        Ok(best(&values, self.value_of_stopping(belief)?))
    }

    fn rollout(&mut self, belief: &Belief) -> Result<Action> {
        let mut ranked = self.options(belief, true)?;
        let Some(first) = best(&ranked, None).0 else { return Ok(None) };
        let greedy = best(&ranked, self.goal.may_stop().then_some(0.0)).0;
        ranked.sort_by(|a, b| (b.0 == first).cmp(&(a.0 == first)).then(b.1.total_cmp(&a.1)));
        // By the share of the rows, so that each level of a whole policy takes about one such allowance.
        let end = self.meter.work() + (ROLLOUT_WORK as f64 * self.model.share_left(belief)) as u64;
        let mut values = Vec::new();
        for (rank, &(item, _)) in ranked.iter().enumerate() {
            if rank >= LEAST_CANDIDATES && self.meter.work() >= end {
                break;
            }
            // The first item shows whether the outcomes can be listed. Others may take somewhat longer.
            let most_work = ROLLOUT_WORK / if rank == 0 { LEAST_CANDIDATES as u64 - 2 } else { 1 };
            match self.listed(belief, item, most_work)? {
                Some(value) => values.push((item, value)),
                None if rank == 0 => {
                    let items = ranked.iter().take(LEAST_CANDIDATES).map(|option| Some(option.0));
                    let stop = self.goal.may_stop().then_some(None);
                    let others = items.chain(stop).filter(|&action| action != greedy);
                    return self.sampled(belief, greedy, &others.collect::<Vec<_>>());
                }
                None => {}
            }
        }
        Ok(best(&values, self.value_of_stopping(belief)?).0)
    }

    /// The expected value if greedy carries on after an item, unless the outcomes are too many.
    fn listed(&mut self, belief: &Belief, item: Item, most_work: u64) -> Result<Option<f64>> {
        // Without noise, a tree that identifies has at most a leaf for each row.
        let is_bounded = self.model.is_exact_table() && !self.goal.may_stop();
        let (end, mut nodes, mut value) = (self.meter.work() + most_work, 0, 0.0);
        let mut stack = vec![(belief.clone(), item, 1.0)];
        while let Some((belief, item, reach)) = stack.pop() {
            nodes += 1;
            value -= reach * self.goal.cost(item);
            for (outcome, chance) in self.model.branches(&belief, item) {
                if !is_bounded && nodes + stack.len() > FEW_NODES && self.meter.work() > end {
                    return Ok(None);
                }
                self.meter.spend(belief.rows.len() as u64)?;
                let child = self.model.after(&belief, outcome);
                match self.greedy(&child)? {
                    Some(next) => stack.push((child, next, reach * chance)),
                    None => value += reach * chance * self.goal.final_value(&child, self.meter)?,
                }
            }
        }
        Ok(Some(value))
    }

    /// Greedy's action, unless another is clearly better on the same sampled outcomes.
    fn sampled(&mut self, belief: &Belief, greedy: Action, others: &[Action]) -> Result<Action> {
        let (started, mut samples) = (self.meter.work(), 0);
        // By action: the sum of its leads on greedy's, and of their squares.
        let mut leads = vec![(0.0, 0.0); others.len()];
        while samples < MOST_SAMPLES && self.meter.work() - started < ROLLOUT_WORK {
            let usual = self.simulated(belief, greedy, samples)?;
            for (&action, (sum, squares)) in others.iter().zip(&mut leads) {
                let lead = self.simulated(belief, action, samples)? - usual;
                (*sum, *squares) = (*sum + lead, *squares + lead * lead);
            }
            samples += 1;
            if (self.meter.work() - started) / samples > ROLLOUT_WORK / LEAST_SAMPLES {
                return Ok(greedy);
            }
        }
        let count = samples as f64;
        let sure_lead = |&(sum, squares): &(f64, f64)| {
            let variance = (squares - sum * sum / count).max(0.0) / (count - 1.0);
            sum / count - STANDARD_ERRORS * (variance / count).sqrt()
        };
        let ahead = others.iter().zip(leads.iter().map(sure_lead)).filter(|other| other.1 > 0.0);
        Ok(ahead.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(greedy, |other| *other.0))
    }

    /// The value in one sampled world, if greedy carries on after an action.
    fn simulated(&mut self, belief: &Belief, mut action: Action, sample: u64) -> Result<f64> {
        let row = Model::draw_row(belief, &mut random_for([self.seed, sample, u64::MAX]));
        let (mut belief, mut value) = (belief.clone(), 0.0);
        while let Some(item) = action {
            let random = &mut random_for([self.seed, sample, item.into()]);
            belief = self.model.after(&belief, self.model.draw_outcome(row, item, random));
            value -= self.goal.cost(item);
            action = self.greedy(&belief)?;
        }
        Ok(value + self.goal.final_value(&belief, self.meter)?)
    }
}
