//! Minus another objective.

use crate::Rows;
use crate::objective::prelude::*;

pub struct Negated {
    inner: Arc<dyn Objective>,
    /// No value of the inner objective is lower. Without that there are no bounds.
    least: Option<f64>,
    /// Whether appending an item never lowers the inner objective.
    never_falls: bool,
}

/// A sequence without a value has none under any sign.
fn negated(value: f64) -> f64 {
    if value == f64::NEG_INFINITY { value } else { 0.0 - value }
}

impl Negated {
    pub fn new(inner: Arc<dyn Objective>, least: Option<f64>, never_falls: bool) -> Self {
        Self { inner, least, never_falls }
    }

    /// No extension of a node is worth more.
    fn ceiling(&self, node: &Node) -> f64 {
        if self.never_falls { node.value } else { self.trivial_bound(0) }
    }
}

impl Objective for Negated {
    fn shape(&self) -> Shape {
        let shape = self.inner.shape();
        Shape {
            order: if shape.order == Order::Irrelevant { shape.order } else { Order::Free },
            ..shape
        }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        self.inner.value(sequence).map(negated)
    }

    fn cost(&self, length: usize) -> u64 {
        self.inner.cost(length)
    }

    fn abilities(&self) -> Abilities<'_> {
        let inner = self.inner.abilities();
        Abilities {
            incremental: inner.incremental.and(Some(self)),
            best_order: None,
            presentation: None,
            diminishing_returns: None,
            heuristic: None,
            bounds: self.least.and(Some(self)),
            relaxation: None,
            callback: inner.callback.and(Some(self)),
            multiple_of: None,
            terms: None,
            steps: None,
            quadratic: None,
            edges: None,
        }
    }
}

impl Callback for Negated {
    fn calls(&self) -> Calls {
        self.inner.calls().unwrap_or_default()
    }

    fn values(&self, rows: &Rows) -> Result<Vec<f64>, Error> {
        Ok(self.inner.values(rows)?.into_iter().map(negated).collect())
    }
}

impl Bounds for Negated {
    fn trivial_bound(&self, _k: usize) -> f64 {
        self.least.map_or(f64::INFINITY, negated)
    }

    fn gain_limits(&self, node: &Node, _: &mut dyn Evaluator) -> Result<GainLimits<'_>> {
        let most = (self.ceiling(node) - node.value).max(0.0);
        Ok(GainLimits::falling(vec![most; node.candidates.len()]))
    }

    fn child_bounds(&self, node: &Node, _: &mut dyn Evaluator) -> Result<Vec<f64>> {
        Ok(vec![node.bound.min(self.ceiling(node)); node.candidates.len()])
    }

    fn is_integral(&self) -> bool {
        self.inner.abilities().bounds.is_some_and(Bounds::is_integral)
    }

    fn cancellation(&self, k: usize) -> f64 {
        self.inner.abilities().bounds.map_or(0.0, |bounds| bounds.cancellation(k))
    }
}

impl Incremental for Negated {
    fn state(&self, options: StateOptions) -> Result<Option<Box<dyn State + '_>>, Error> {
        let in_best_order = options.in_best_order && self.shape().order == Order::Irrelevant;
        let inner = self.inner.state(StateOptions { in_best_order, ..options })?;
        Ok(inner.map(|inner| Box::new(NegatedState { inner, gains: Vec::new() }) as _))
    }
}

struct NegatedState<'a> {
    inner: Box<dyn State + 'a>,
    gains: Vec<f64>,
}

impl State for NegatedState<'_> {
    fn sequence(&self) -> &[Item] {
        self.inner.sequence()
    }

    fn apply(&mut self, change: Move) -> u64 {
        self.inner.apply(change)
    }

    fn clear(&mut self) -> u64 {
        self.inner.clear()
    }

    fn reset(&mut self, sequence: &[Item], meter: &mut Meter) -> Result {
        self.inner.reset(sequence, meter)
    }

    fn value(&mut self, meter: &mut Meter) -> Result<f64> {
        self.inner.value(meter).map(negated)
    }

    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
        self.inner.value_after(change, meter).map(negated)
    }

    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        let first = values.len();
        // Values that were appended before a halt still count.
        let ended = self.inner.values_after(moves, values, meter);
        values[first..].iter_mut().for_each(|value| *value = negated(*value));
        ended
    }

    fn order_matters(&self) -> bool {
        self.inner.order_matters()
    }

    fn gains(&mut self, meter: &mut Meter) -> Result<Option<&[f64]>> {
        let Some(gains) = self.inner.gains(meter)? else { return Ok(None) };
        self.gains.clear();
        self.gains.extend(gains.iter().map(|gain| -gain));
        meter.spend(gains.len() as u64 / 2)?;
        Ok(Some(&self.gains))
    }
}
