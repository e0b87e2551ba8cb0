//! A sum of positive multiples of objectives over the same items.

mod bound;
mod state;

use std::sync::Arc;

use state::States;

use super::shared::present_by_gain;
use crate::{
    Calls, Error, Evaluator, Halt, Item, Meter, Node, Objective, Order, Rescoring, Rows, Shape,
    State, Terms,
};

struct Term {
    factor: f64,
    objective: Arc<dyn Objective>,
}

pub struct Sum {
    terms: Vec<Term>,
    shape: Shape,
    /// The only term that minds the order, if just one does. Its best order is then the sum's.
    leader: Option<Arc<dyn Objective>>,
    /// Whether [`helped_by`](Objective::helped_by) can answer from one term's list.
    knows_who_is_helped: bool,
}

impl Sum {
    /// There is at least one term. One whose factor is zero still limits the stages and repeats.
    pub fn new(given: Vec<(f64, Arc<dyn Objective>)>) -> Self {
        let shapes: Vec<Shape> = given.iter().map(|term| term.1.shape()).collect();
        let counting = given.into_iter().filter(|term| term.0 > 0.0);
        let terms: Vec<_> =
            counting.map(|(factor, objective)| Term { factor, objective }).collect();
        let all = || terms.iter().map(|term| &term.objective);
        let (leader, order) = match all().filter(|all| !all.ignores_order()).collect::<Vec<_>>()[..]
        {
            [] => (None, Order::Known),
            [leader] => (Some(leader.clone()), leader.shape().order),
            _ => (None, Order::Free),
        };
        let shape = Shape {
            items: shapes[0].items,
            width: shapes.iter().map(|shape| shape.width).sum::<usize>(),
            repeats: shapes.iter().all(|shape| shape.repeats),
            stages: shapes.iter().filter_map(|shape| shape.stages).min(),
            order,
        };
        let helps = |objective: &&Arc<dyn Objective>| {
            (0..shape.items as Item).any(|item| objective.helped_by(item) != Some(&[]))
        };
        let last = shape.stages.unwrap_or(1).saturating_sub(1);
        let shares_discount = |objective: &Arc<dyn Objective>| {
            (0..=last).all(|at| objective.discount(at) == terms[0].objective.discount(at))
        };
        // A loss that fades is a rise, unless the gains of the other terms fade with it.
        let never_rises = |objective: &Arc<dyn Objective>| {
            objective.is_monotone() || objective.discount(last) == objective.discount(0)
        };
        let knows_who_is_helped = all().all(|all| all.helped_by(0).is_some())
            && (all().all(shares_discount) || all().all(never_rises))
            && all().filter(helps).count() <= 1;
        Self { terms, shape, leader, knows_who_is_helped }
    }

    fn objectives(&self) -> impl Iterator<Item = &dyn Objective> {
        self.terms.iter().map(|term| &*term.objective)
    }
}

/// Only a callback's values have not been checked for their size before.
fn add(total: f64, factor: f64, value: f64) -> Result<f64, Error> {
    if total == f64::NEG_INFINITY || value == f64::NEG_INFINITY {
        return Ok(f64::NEG_INFINITY);
    }
    Some(total + factor * value).filter(|total| total.is_finite()).ok_or_else(|| {
        Error::Invalid(format!("a term of {factor:e} x {value:e} makes the sum overflow"))
    })
}

impl Objective for Sum {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        let mut terms = self.terms.iter();
        terms.try_fold(0.0, |total, term| add(total, term.factor, term.objective.value(sequence)?))
    }

    fn cost(&self, length: usize) -> u64 {
        10 + self.objectives().map(|objective| objective.cost(length)).sum::<u64>()
    }

    fn calls(&self) -> Option<Calls> {
        self.objectives().filter_map(Objective::calls).reduce(|all, one| Calls {
            cached: all.cached && one.cached,
            batched: all.batched || one.batched,
        })
    }

    fn values(&self, rows: &Rows) -> Result<Vec<f64>, Error> {
        let mut totals = vec![0.0; rows.len()];
        for Term { factor, objective } in &self.terms {
            let values = match objective.calls().is_some_and(|calls| calls.batched) {
                true => objective.values(rows)?,
                false => rows.iter().map(|row| objective.value(row)).collect::<Result<_, _>>()?,
            };
            for (total, value) in totals.iter_mut().zip(values) {
                *total = add(*total, *factor, value)?;
            }
        }
        Ok(totals)
    }

    fn ignores_order(&self) -> bool {
        self.objectives().all(Objective::ignores_order)
    }

    fn rank(&self, items: &mut [Item]) -> bool {
        match &self.leader {
            Some(leader) => leader.rank(items),
            None => self.ignores_order().then(|| items.sort_unstable()).is_some(),
        }
    }

    fn best_order(&self, items: &mut [Item]) -> Result<(), Error> {
        match &self.leader {
            Some(leader) => leader.best_order(items)?,
            None => drop(self.rank(items)),
        }
        Ok(())
    }

    fn present(&self, sequence: &mut [Item], fixed: usize) {
        match &self.leader {
            Some(leader) => leader.present(sequence, fixed),
            None if self.ignores_order() => present_by_gain(self, sequence, fixed),
            None => {}
        }
    }

    fn state(&self, terms: Terms) -> Result<Box<dyn State + '_>, Error> {
        let mut states = Vec::new();
        for Term { factor, objective } in &self.terms {
            let state = objective.state(terms)?;
            // Such a state would ask the evaluator, which gives the values of the whole sum.
            if state.is_canonical() {
                return Ok(Box::new(Rescoring::new(terms)));
            }
            states.push((*factor, state));
        }
        Ok(Box::new(States::new(states, self.shape.items)))
    }

    fn helped_by(&self, item: Item) -> Option<&[Item]> {
        let mut lists = self.objectives().filter_map(|objective| objective.helped_by(item));
        self.knows_who_is_helped.then(|| lists.find(|list| !list.is_empty()).unwrap_or_default())
    }

    fn fading(&self, sequence: &[Item]) -> Option<f64> {
        let each = self.objectives().map(|objective| objective.fading(sequence));
        let each: Vec<f64> = each.collect::<Option<_>>()?;
        let slowest = each.iter().copied().fold(0.0, f64::max);
        let mut terms = self.objectives().zip(each);
        terms.all(|(term, fading)| fading == slowest || term.is_monotone()).then_some(slowest)
    }

    fn suggestion(
        &self,
        prefix: &[Item],
        allowed: &[Item],
        meter: &mut dyn Meter,
    ) -> Result<Vec<Item>, Halt> {
        let mut all =
            self.objectives().map(|objective| objective.suggestion(prefix, allowed, meter));
        all.find(|found| !found.as_ref().is_ok_and(Vec::is_empty)).unwrap_or(Ok(Vec::new()))
    }

    fn has_bounds(&self) -> bool {
        self.objectives().all(Objective::has_bounds)
    }

    fn cancellation(&self, k: usize) -> f64 {
        self.terms.iter().map(|term| term.factor * term.objective.cancellation(k)).sum()
    }

    fn trivial_bound(&self, k: usize) -> f64 {
        let terms = self.terms.iter();
        terms.fold(0.0, |total, term| total + term.factor * term.objective.trivial_bound(k))
    }

    fn worths(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<Option<Vec<f64>>, Halt> {
        bound::Parts::new(self, node, evaluator)?.worths(None, evaluator)
    }

    fn bound(
        &self,
        node: &Node,
        children: &mut [f64],
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        bound::Parts::new(self, node, evaluator)?.lower(children, evaluator)
    }

    fn root_bound(
        &self,
        root: &Node,
        best: &[Item],
        allowance: u64,
        evaluator: &mut dyn Evaluator,
    ) -> Result<f64, Halt> {
        bound::Parts::new(self, root, evaluator)?.at_root(best, allowance, evaluator)
    }
}
