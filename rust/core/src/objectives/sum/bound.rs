//! A sum is bounded in three ways, and the lowest counts: by its terms' bounds, each free to choose
//! its own items; by their worths, added up for each item; and by one term's joint bound with the
//! worths of the rest.

use super::{Sum, Term};
use crate::marks::Marks;
use crate::objectives::black_box::gains;
use crate::objectives::shared::{Discount, GainLimits};
use crate::{Evaluator, Halt, Item, Meter, Node, Order, Room, Selection};

/// Added for each number in a difference, relative to its size.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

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

impl Room for Part<'_> {
    fn is_tight(&self) -> bool {
        self.whole.room.is_tight()
    }

    fn select(
        &self,
        worths: &[f64],
        count: usize,
        meter: &mut dyn Meter,
    ) -> Result<Selection, Halt> {
        let mut selection = self.whole.room.select(&self.in_whole_order(worths), count, meter)?;
        let mut own_places = vec![0; self.places.len()];
        self.places.iter().enumerate().for_each(|(own, &place)| own_places[place] = own);
        selection.shares.iter_mut().for_each(|share| share.0 = own_places[share.0]);
        Ok(selection)
    }
}

impl<'a> Part<'a> {
    fn new(
        sum: &Sum,
        term: &'a Term,
        whole: &'a Node,
        meter: &mut dyn Meter,
    ) -> Result<Self, Halt> {
        let (objective, mut candidates) = (&term.objective, whole.candidates.to_vec());
        meter.spend(100 + objective.cost(whole.sequence.len()) + 4 * candidates.len() as u64)?;
        let is_ranked_alone =
            sum.shape.order == Order::Free && objective.shape().order != Order::Free;
        let mut places: Vec<usize> = (0..candidates.len()).collect();
        if is_ranked_alone && !objective.ignores_order() {
            meter.spend(40 * candidates.len() as u64)?;
            objective.rank(&mut candidates);
            places = Marks::with(sum.shape.items, |marks| {
                whole
                    .candidates
                    .iter()
                    .enumerate()
                    .for_each(|(place, &item)| marks.set(item, place));
                candidates.iter().filter_map(|&item| marks.get(item)).collect()
            });
        }
        let value = objective.value(whole.sequence)?;
        Ok(Self { term, whole, value, candidates, places, is_ranked_alone })
    }

    fn node(&self, floor: f64) -> Node<'_> {
        Node { value: self.value, candidates: &self.candidates, room: self, floor, ..*self.whole }
    }

    fn in_whole_order(&self, numbers: &[f64]) -> Vec<f64> {
        let mut ordered = vec![0.0; numbers.len()];
        self.places.iter().zip(numbers).for_each(|(&place, &number)| ordered[place] = number);
        ordered
    }

    /// What the sum gains if the term reaches `bound`.
    fn gain(&self, bound: f64) -> f64 {
        let rounding =
            if bound.is_finite() { ROUNDING * (bound.abs() + self.value.abs()) } else { 0.0 };
        self.term.factor * (bound - self.value + rounding)
    }

    /// By child of the whole node, the most that the term adds to the sum.
    fn child_gains(&self, evaluator: &mut dyn Evaluator) -> Result<Vec<f64>, Halt> {
        let (objective, node) = (&self.term.objective, self.node(f64::NEG_INFINITY));
        let trivial = objective.trivial_bound(node.sequence.len() + node.open);
        let mut children = vec![trivial; self.candidates.len()];
        objective.bound(&node, &mut children, evaluator)?;
        if self.is_ranked_alone {
            // No extension is worth more than its ranked form, whichever item that starts with.
            let highest = children.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            children.fill(highest);
        }
        Ok(children.into_iter().map(|child| self.gain(child)).collect())
    }

    /// A good extension in the term's ranking, and its value.
    fn ranked(&self, best: &[Item], meter: &mut dyn Meter) -> Result<(Vec<Item>, f64), Halt> {
        let (objective, mut best) = (&self.term.objective, best.to_vec());
        meter.spend(objective.cost(best.len()))?;
        objective.rank(&mut best[self.whole.sequence.len()..]);
        let value = objective.value(&best)?;
        Ok((best, value))
    }
}

pub struct Parts<'a> {
    sum: &'a Sum,
    node: &'a Node<'a>,
    natives: Vec<Part<'a>>,
}

impl<'a> Parts<'a> {
    pub fn new(sum: &'a Sum, node: &'a Node, meter: &mut dyn Meter) -> Result<Self, Halt> {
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
    fn callback_gains(&self, evaluator: &mut dyn Evaluator) -> Result<Vec<f64>, Halt> {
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
            *gain += ROUNDING * size;
        }
        Ok(gains)
    }

    /// Those of all terms, but for the native one with the index `without`.
    pub fn worths(
        &self,
        without: Option<usize>,
        evaluator: &mut dyn Evaluator,
    ) -> Result<Option<Vec<f64>>, Halt> {
        let called = self.callback_gains(evaluator)?;
        self.add_native_worths(called, without, evaluator)
    }

    fn add_native_worths(
        &self,
        mut totals: Vec<f64>,
        without: Option<usize>,
        evaluator: &mut dyn Evaluator,
    ) -> Result<Option<Vec<f64>>, Halt> {
        for (_, part) in self.natives.iter().enumerate().filter(|entry| Some(entry.0) != without) {
            let node = part.node(f64::NEG_INFINITY);
            let Some(worths) = part.term.objective.worths(&node, evaluator)? else {
                return Ok(None);
            };
            for (&place, worth) in part.places.iter().zip(worths) {
                totals[place] += part.term.factor * (worth + ROUNDING * worth.abs());
            }
        }
        Ok(Some(totals))
    }

    pub fn lower(&self, children: &mut [f64], evaluator: &mut dyn Evaluator) -> Result<(), Halt> {
        let (node, shape, flat) = (self.node, self.sum.shape, &Discount::default());
        let (called, mut apart) =
            (self.callback_gains(evaluator)?, vec![node.value; children.len()]);
        if self.has_callbacks() {
            apart.fill(f64::INFINITY);
            GainLimits::falling(called.clone()).lower(node, shape, flat, &mut apart, evaluator)?;
        }
        for part in &self.natives {
            apart.iter_mut().zip(part.child_gains(evaluator)?).for_each(|(sum, gain)| *sum += gain);
        }
        children.iter_mut().zip(apart).for_each(|(child, apart)| *child = child.min(apart));
        if children.iter().any(|&child| child > node.floor)
            && let Some(worths) = self.add_native_worths(called, None, evaluator)?
        {
            GainLimits::falling(worths).lower(node, shape, flat, children, evaluator)?;
        }
        Ok(())
    }

    pub fn at_root(
        &self,
        best: &[Item],
        allowance: u64,
        evaluator: &mut dyn Evaluator,
    ) -> Result<f64, Halt> {
        if self.has_callbacks() {
            return Ok(f64::INFINITY);
        }
        let (root, end) = (self.node, evaluator.work() + allowance);
        let (mut jointly, mut apart) = (f64::INFINITY, 0.0);
        for (index, part) in self.natives.iter().enumerate().filter(|_| self.natives.len() > 1) {
            let Term { factor, objective } = part.term;
            let Some(others) = self.worths(Some(index), evaluator)? else { continue };
            let extra: Vec<f64> = part.places.iter().map(|&place| others[place] / factor).collect();
            if jointly.is_infinite() && extra.iter().all(|extra| extra.is_finite()) {
                let node = part.node(part.value + (root.floor - root.value) / factor);
                let share = allowance / 4 * 3;
                jointly = part.gain(objective.joint_bound(&node, &extra, best, share, evaluator)?);
            }
        }
        for (index, part) in self.natives.iter().enumerate() {
            let share = end.saturating_sub(evaluator.work()) / (self.natives.len() - index) as u64;
            let (best, reached) = part.ranked(best, evaluator)?;
            let own =
                part.term.objective.root_bound(&part.node(reached), &best, share, evaluator)?;
            let by_children = part.child_gains(evaluator)?.into_iter().fold(f64::MIN, f64::max);
            apart += part.gain(own).min(by_children);
        }
        Ok(root.value + jointly.min(apart))
    }
}
