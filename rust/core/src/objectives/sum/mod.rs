//! A sum of positive multiples of objectives over the same items.

mod bound;
mod state;

use state::States;

use super::shared::present_by_gain;
use crate::Rows;
use crate::objective::prelude::*;

struct Term {
    factor: f64,
    objective: Arc<dyn Objective>,
}

pub struct Sum {
    terms: Vec<Term>,
    shape: Shape,
    /// The only term that minds the order, if just one does. Its best order is then the sum's.
    leader: Option<Arc<dyn Objective>>,
    /// Whether it is just a multiple of one term.
    is_multiple: bool,
    has_bounds: bool,
    has_diminishing_returns: bool,
    calls: Option<Calls>,
}

impl Sum {
    /// There is at least one term. One whose factor is zero still limits the stages and repeats.
    pub fn new(given: Vec<(f64, Arc<dyn Objective>)>) -> Self {
        let shapes: Vec<Shape> = given.iter().map(|term| term.1.shape()).collect();
        let counting = given.into_iter().filter(|term| term.0 > 0.0);
        let terms: Vec<_> =
            counting.map(|(factor, objective)| Term { factor, objective }).collect();
        let all = || terms.iter().map(|term| &term.objective);
        let ordered: Vec<_> =
            all().filter(|term| term.shape().order != Order::Irrelevant).collect();
        let (leader, order) = match ordered[..] {
            [] => (None, Order::Irrelevant),
            [leader] => (Some(leader.clone()), leader.shape().order),
            _ => (None, Order::Free),
        };
        let shape = Shape {
            items: shapes[0].items,
            // Each term's state has a few numbers for each item.
            width: shapes.iter().map(|shape| shape.width + shape.items / 8).sum::<usize>(),
            repeats: shapes.iter().all(|shape| shape.repeats),
            stages: shapes.iter().filter_map(|shape| shape.stages).min(),
            order,
        };
        let calls = all().filter_map(|term| term.calls()).reduce(|all, one| Calls {
            cached: all.cached && one.cached,
            batched: all.batched || one.batched,
        });
        Self {
            is_multiple: matches!(&terms[..], [only] if only.objective.shape().repeats == shape.repeats),
            has_bounds: all().all(|term| term.abilities().bounds.is_some()),
            has_diminishing_returns: have_diminishing_returns(&terms, shape),
            terms,
            shape,
            leader,
            calls,
        }
    }

    fn abilities_of_terms(&self) -> impl Iterator<Item = Abilities<'_>> {
        self.terms.iter().map(|term| term.objective.abilities())
    }

    fn returns_of_terms(&self) -> impl Iterator<Item = &dyn DiminishingReturns> {
        self.abilities_of_terms().filter_map(|abilities| abilities.diminishing_returns)
    }
}

/// Every term must have them, and at most one may have exceptions, so that its list is the sum's.
fn have_diminishing_returns(terms: &[Term], shape: Shape) -> bool {
    let each = terms.iter().map(|term| term.objective.abilities().diminishing_returns);
    let Some(each) = each.collect::<Option<Vec<_>>>() else { return false };
    let last = shape.stages.unwrap_or(1).saturating_sub(1);
    let shares_discount = |term: &&dyn DiminishingReturns| {
        (0..=last).all(|at| term.discount(at) == each[0].discount(at))
    };
    // A loss that decays is a rise, unless the gains of the other terms decay with it.
    let never_rises = |term: &&dyn DiminishingReturns| {
        term.is_monotone() || term.discount(last) == term.discount(0)
    };
    let helps = |term: &&&dyn DiminishingReturns| {
        (0..shape.items as Item).any(|item| !term.helped_by(item).is_empty())
    };
    (each.iter().all(shares_discount) || each.iter().all(never_rises))
        && each.iter().filter(helps).count() <= 1
}

fn add(total: f64, factor: f64, value: f64) -> Result<f64, Error> {
    if total == f64::NEG_INFINITY || value == f64::NEG_INFINITY {
        return Ok(f64::NEG_INFINITY);
    }
    let total = total + factor * value;
    if total.is_finite() { Ok(total) } else { Err(Error::overflow(factor, value)) }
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
        10 + self.terms.iter().map(|term| term.objective.cost(length)).sum::<u64>()
    }

    fn abilities(&self) -> Abilities<'_> {
        let leader = self.leader.as_ref().map(|leader| leader.abilities()).unwrap_or_default();
        let is_a_set = self.shape.order == Order::Irrelevant;
        Abilities {
            incremental: Some(self),
            best_order: leader.best_order,
            presentation: if is_a_set { Some(self) } else { leader.presentation },
            diminishing_returns: self.has_diminishing_returns.then_some(self),
            heuristic: Some(self),
            bounds: self.has_bounds.then_some(self),
            relaxation: (self.has_bounds && self.calls.is_none()).then_some(self),
            callback: self.calls.is_some().then_some(self),
            multiple_of: self
                .is_multiple
                .then(|| (self.terms[0].factor, &*self.terms[0].objective)),
            terms: Some(self),
            steps: None,
            quadratic: None,
            edges: None,
        }
    }
}

impl Terms for Sum {
    fn terms(&self) -> Vec<(f64, &dyn Objective)> {
        self.terms.iter().map(|term| (term.factor, &*term.objective)).collect()
    }
}

impl Incremental for Sum {
    fn state(&self, options: StateOptions) -> Result<Option<Box<dyn State + '_>>, Error> {
        let mut states = Vec::new();
        for Term { factor, objective } in &self.terms {
            let Some(state) = objective.state(options)? else { return Ok(None) };
            states.push((*factor, state));
        }
        Ok(Some(Box::new(States::new(states, self.shape.items))))
    }
}

impl Presentation for Sum {
    fn present(&self, sequence: &mut [Item], fixed: usize) {
        present_by_gain(self, sequence, fixed);
    }
}

impl DiminishingReturns for Sum {
    fn helped_by(&self, item: Item) -> &[Item] {
        let mut lists = self.returns_of_terms().map(|term| term.helped_by(item));
        lists.find(|list| !list.is_empty()).unwrap_or_default()
    }

    fn decay(&self, sequence: &[Item]) -> Option<f64> {
        let each = self.returns_of_terms().map(|term| term.decay(sequence));
        let each: Vec<f64> = each.collect::<Option<_>>()?;
        let slowest = each.iter().copied().fold(0.0, f64::max);
        let mut terms = self.returns_of_terms().zip(each);
        terms.all(|(term, decay)| decay == slowest || term.is_monotone()).then_some(slowest)
    }
}

impl Heuristic for Sum {
    fn suggest(&self, start: Outset, meter: &mut Meter) -> Result<Vec<Item>> {
        let mut each = self.abilities_of_terms().filter_map(|abilities| abilities.heuristic);
        let mut best = each.next().map_or(Ok(Vec::new()), |first| first.suggest(start, meter))?;
        // A callback's calls are counted and cached, so none is made here.
        for other in each.filter(|_| self.calls.is_none()) {
            let items = other.suggest(start, meter)?;
            meter.spend(2 * self.cost(start.k))?;
            let value = |items: &[Item]| self.value(&[start.prefix, items].concat());
            best = if value(&items)? > value(&best)? { items } else { best };
        }
        Ok(best)
    }
}

impl Callback for Sum {
    fn calls(&self) -> Calls {
        self.calls.unwrap_or_default()
    }

    fn values(&self, rows: &Rows) -> Result<Vec<f64>, Error> {
        let mut totals = vec![0.0; rows.len()];
        for Term { factor, objective } in &self.terms {
            let values = objective.values(rows)?;
            for (total, value) in totals.iter_mut().zip(values) {
                *total = add(*total, *factor, value)?;
            }
        }
        Ok(totals)
    }
}
