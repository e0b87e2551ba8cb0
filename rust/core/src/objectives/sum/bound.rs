//! A sum is bounded in three ways, and the lowest counts: by its terms' bounds, each free to choose
//! its own items; by their gain bounds, added up for each item; and by one term's relaxation with the
//! gain bounds of the rest.

use super::{Sum, Term};
use crate::base::marks::Marks;
use crate::objective::prelude::*;
use crate::objectives::black_box::gains;
use crate::tolerance;

impl Bounds for Sum {
    fn trivial_bound(&self, k: usize) -> f64 {
        self.terms.iter().map(|term| term.factor * term.bounds().trivial_bound(k)).sum()
    }

    fn child_bounds(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<Vec<f64>> {
        Parts::new(self, node, evaluator)?.child_bounds(evaluator)
    }

    fn gain_limits(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<GainLimits<'_>> {
        let parts = Parts::new(self, node, evaluator)?;
        let called = parts.callback_gains(evaluator)?;
        parts.with_native_gains(called, None, evaluator).map(GainLimits::falling)
    }

    /// An item is useless only if it is so to every term.
    fn drop_useless(&self, sequence: &[Item], candidates: &mut Vec<Item>) {
        let mut useful = Marks::new(self.shape.items);
        for term in &self.terms {
            let mut kept = candidates.clone();
            term.bounds().drop_useless(sequence, &mut kept);
            if kept.len() == candidates.len() {
                return;
            }
            kept.into_iter().for_each(|item| useful.set(item, 0));
        }
        candidates.retain(|&item| useful.get(item).is_some());
    }

    fn is_integral(&self) -> bool {
        self.terms.iter().all(|term| term.factor.fract() == 0.0 && term.bounds().is_integral())
    }

    fn cancellation(&self, k: usize) -> f64 {
        self.terms.iter().map(|term| term.factor * term.bounds().cancellation(k)).sum()
    }
}

impl Relaxation for Sum {
    fn root_bound(&self, root: Root, evaluator: &mut dyn Evaluator) -> Result<f64> {
        Parts::new(self, root.node, evaluator)?.at_root(root, evaluator)
    }
}

impl Term {
    fn bounds(&self) -> &dyn Bounds {
        self.objective.abilities().bounds.expect("a sum has bounds only if its terms do")
    }
}

/// A node as one native term sees it: with its own value, and the candidates in its own ranking.
struct Part<'a> {
    term: &'a Term,
    whole: &'a Node<'a>,
    value: f64,
    candidates: Vec<Item>,
    /// By candidate, its index in the whole node.
    places: Vec<usize>,
    /// Whether it takes extensions to follow a ranking that the sum does not have.
    is_ranked_alone: bool,
}

impl Knapsack for Part<'_> {
    fn is_tight(&self) -> bool {
        self.whole.knapsack.is_tight()
    }

    fn select(&self, gains: &[f64], count: usize, meter: &mut Meter) -> Result<Selection> {
        let mut selection =
            self.whole.knapsack.select(&self.in_whole_order(gains), count, meter)?;
        let mut own_places = vec![0; self.places.len()];
        self.places.iter().enumerate().for_each(|(own, &place)| own_places[place] = own);
        selection.shares.iter_mut().for_each(|share| share.0 = own_places[share.0]);
        Ok(selection)
    }
}

impl<'a> Part<'a> {
    fn new(sum: &Sum, term: &'a Term, whole: &'a Node, meter: &mut Meter) -> Result<Self> {
        let (objective, mut candidates) = (&term.objective, whole.candidates.to_vec());
        meter.spend(100 + objective.cost(whole.sequence.len()) + 4 * candidates.len() as u64)?;
        let is_ranked_alone =
            sum.shape.order == Order::Free && objective.shape().order != Order::Free;
        let mut places: Vec<usize> = (0..candidates.len()).collect();
        if is_ranked_alone && objective.shape().order != Order::Irrelevant {
            meter.spend(40 * candidates.len() as u64)?;
            objective.rank(&mut candidates);
            places = Marks::with(sum.shape.items, |marks| {
                whole.candidates.iter().zip(0..).for_each(|(&item, at)| marks.set(item, at));
                candidates.iter().filter_map(|&item| marks.get(item)).collect()
            });
        }
        let value = objective.value(whole.sequence)?;
        Ok(Self { term, whole, value, candidates, places, is_ranked_alone })
    }

    fn node(&self, cutoff: f64) -> Node<'_> {
        let (shape, value) = (self.term.objective.shape(), self.value);
        let bound = self.term.bounds().trivial_bound(self.whole.sequence.len() + self.whole.open);
        let (candidates, knapsack) = (&self.candidates, self);
        Node { shape, value, candidates, knapsack, bound, cutoff, ..*self.whole }
    }

    fn in_whole_order(&self, numbers: &[f64]) -> Vec<f64> {
        let mut ordered = vec![0.0; numbers.len()];
        self.places.iter().zip(numbers).for_each(|(&place, &number)| ordered[place] = number);
        ordered
    }

    /// What the sum gains if the term reaches `bound`.
    fn gain(&self, bound: f64) -> f64 {
        let size = if bound.is_finite() { bound.abs() + self.value.abs() } else { 0.0 };
        self.term.factor * (bound - self.value + tolerance::OPERATION * size)
    }

    /// By child of the whole node, the most that the term adds to the sum.
    fn child_gains(&self, evaluator: &mut dyn Evaluator) -> Result<Vec<f64>> {
        let mut children =
            self.term.bounds().child_bounds(&self.node(f64::NEG_INFINITY), evaluator)?;
        if self.is_ranked_alone {
            // No extension is worth more than its ranked form, whichever item that starts with.
            let highest = children.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            children.fill(highest);
        }
        Ok(children.into_iter().map(|child| self.gain(child)).collect())
    }

    /// A good extension in the term's ranking, and its value.
    fn ranked(&self, incumbent: &[Item], meter: &mut Meter) -> Result<(Vec<Item>, f64)> {
        let (objective, mut ranked) = (&self.term.objective, incumbent.to_vec());
        meter.spend(objective.cost(incumbent.len()))?;
        objective.rank(&mut ranked[self.whole.sequence.len()..]);
        let value = objective.value(&ranked)?;
        Ok((ranked, value))
    }
}

struct Parts<'a> {
    sum: &'a Sum,
    node: &'a Node<'a>,
    natives: Vec<Part<'a>>,
}

impl<'a> Parts<'a> {
    fn new(sum: &'a Sum, node: &'a Node, meter: &mut Meter) -> Result<Self> {
        let natives = sum.terms.iter().filter(|term| term.objective.calls().is_none());
        let natives =
            natives.map(|term| Part::new(sum, term, node, meter)).collect::<Result<_, _>>()?;
        Ok(Self { sum, node, natives })
    }

    fn has_callbacks(&self) -> bool {
        self.natives.len() < self.sum.terms.len()
    }

    /// What the callbacks gain with each candidate, which by their declaration never rises. They are
    /// called only as part of the whole sum, where calls are guarded, counted and cached.
    fn callback_gains(&self, evaluator: &mut dyn Evaluator) -> Result<Vec<f64>> {
        let Node { sequence, value, candidates, .. } = *self.node;
        if !self.has_callbacks() {
            return Ok(vec![0.0; candidates.len()]);
        }
        let mut gains = gains(sequence, value, candidates, evaluator)?;
        for (gain, &item) in gains.iter_mut().zip(candidates).filter(|entry| entry.0.is_finite()) {
            let (extended, mut size) = ([sequence, &[item]].concat(), value.abs() + gain.abs());
            for Part { term, value, .. } in &self.natives {
                evaluator.spend(term.objective.cost(extended.len()))?;
                let after = term.objective.value(&extended)?;
                *gain -= term.factor * (after - value);
                size += term.factor * (after.abs() + value.abs());
            }
            *gain += tolerance::OPERATION * size;
        }
        Ok(gains)
    }

    /// Adds the gain bounds of the native terms, but for the one with the index `without`.
    fn with_native_gains(
        &self,
        mut totals: Vec<f64>,
        without: Option<usize>,
        evaluator: &mut dyn Evaluator,
    ) -> Result<Vec<f64>> {
        for (_, part) in self.natives.iter().enumerate().filter(|entry| Some(entry.0) != without) {
            let node = part.node(f64::NEG_INFINITY);
            let gain_bounds = part.term.bounds().gain_limits(&node, evaluator)?.gain_bounds(&node);
            for (&place, gain) in part.places.iter().zip(gain_bounds) {
                totals[place] += part.term.factor * (gain + tolerance::OPERATION * gain.abs());
            }
        }
        Ok(totals)
    }

    fn child_bounds(&self, evaluator: &mut dyn Evaluator) -> Result<Vec<f64>> {
        let node = self.node;
        let (unbounded, called) =
            (Node { bound: f64::INFINITY, ..*node }, self.callback_gains(evaluator)?);
        let mut children = match self.has_callbacks() {
            true => GainLimits::falling(called.clone()).child_bounds(&unbounded, evaluator)?,
            false => vec![node.value; called.len()],
        };
        for part in &self.natives {
            let gains = part.child_gains(evaluator)?;
            children.iter_mut().zip(gains).for_each(|(sum, gain)| *sum += gain);
        }
        let mut by_gains = node.inherited_bounds();
        if children.iter().any(|&child| child > node.cutoff) {
            let gains = self.with_native_gains(called, None, evaluator)?;
            by_gains = GainLimits::falling(gains).child_bounds(node, evaluator)?;
        }
        Ok(children.into_iter().zip(by_gains).map(|(apart, other)| apart.min(other)).collect())
    }

    /// There are no callbacks among the terms.
    fn at_root(&self, root: Root, evaluator: &mut dyn Evaluator) -> Result<f64> {
        let (whole, end) = (self.node, evaluator.work() + root.allowance);
        let (mut jointly, mut apart) = (f64::INFINITY, 0.0);
        for (index, part) in self.natives.iter().enumerate().filter(|_| self.natives.len() > 1) {
            let Term { factor, objective } = part.term;
            let joint = objective.abilities().relaxation.filter(|own| own.takes_extra());
            let Some(joint) = joint.filter(|_| jointly.is_infinite()) else { continue };
            let others =
                self.with_native_gains(vec![0.0; part.places.len()], Some(index), evaluator)?;
            let extra: Vec<f64> = part.places.iter().map(|&place| others[place] / factor).collect();
            if extra.iter().all(|extra| extra.is_finite()) {
                let node = &part.node(part.value + (whole.cutoff - whole.value) / factor);
                let (extra, allowance) = (Some(&extra[..]), root.allowance / 4 * 3);
                let root = Root { node, extra, allowance, ..root };
                jointly = part.gain(joint.root_bound(root, evaluator)?);
            }
        }
        for (index, part) in self.natives.iter().enumerate() {
            let share = end.saturating_sub(evaluator.work()) / (self.natives.len() - index) as u64;
            let (incumbent, reached) = &part.ranked(root.incumbent, evaluator)?;
            let root = Root { node: &part.node(*reached), incumbent, allowance: share, ..root };
            let own = part.term.objective.abilities().relaxation;
            let own = own.map_or(Ok(f64::INFINITY), |own| own.root_bound(root, evaluator))?;
            let by_children = part.child_gains(evaluator)?.into_iter().fold(f64::MIN, f64::max);
            apart += part.gain(own).min(by_children);
        }
        Ok(whole.value + jointly.min(apart))
    }
}
