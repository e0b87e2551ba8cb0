//! The state and the bound for schedules with many more rows than dimensions, where the factor of
//! the rows would be larger than the [`Triangle`].

use super::RowSpaceGain;
use super::triangle::Triangle;
use crate::objective::prelude::*;

pub struct Posterior<'a> {
    gain: &'a RowSpaceGain,
    sequence: Vec<Item>,
    /// `None` where it has to be worked out anew.
    triangle: Option<Triangle<'a>>,
}

impl<'a> Posterior<'a> {
    pub fn new(gain: &'a RowSpaceGain) -> Self {
        Self { gain, sequence: Vec::new(), triangle: None }
    }

    fn triangle(&mut self, meter: &mut Meter) -> Result<&mut Triangle<'a>> {
        let triangle = match self.triangle.take() {
            Some(triangle) => triangle,
            None => Triangle::of(self.gain, self.sequence.iter().copied().enumerate(), meter)?,
        };
        Ok(self.triangle.insert(triangle))
    }

    /// Whether all items that stay through a move keep their noise.
    fn keeps_noise(&self, change: Move) -> bool {
        let is_last = change.span().end == self.sequence.len();
        self.gain.is_even
            || matches!(change, Move::Replace { .. })
            || change.growth() != 0 && is_last
    }

    /// Looks at the triangle of the items that stay through a move.
    fn with_staying<T>(
        &mut self,
        change: Move,
        meter: &mut Meter,
        look: impl FnOnce(&mut Triangle, &mut Meter) -> Result<T>,
    ) -> Result<T> {
        if self.keeps_noise(change) {
            let (gone, triangle) =
                (change.removed(&self.sequence).first().copied(), self.triangle(meter)?);
            let Some(gone) = gone else { return look(triangle, meter) };
            meter.spend(triangle.update_cost())?;
            if let Some(mut rest) = triangle.clone().without(change.span().start, gone) {
                return look(&mut rest, meter);
            }
        }
        let staying = self.sequence.iter().enumerate();
        let staying = staying.filter_map(|(at, &item)| Some((change.destination(at)?, item)));
        look(&mut Triangle::of(self.gain, staying, meter)?, meter)
    }
}

/// The value with an item added, if there is one.
fn with_added(triangle: &mut Triangle, change: Move, meter: &mut Meter) -> Result<f64> {
    let &[item] = change.added() else { return Ok(triangle.value) };
    meter.spend(triangle.gain_cost())?;
    Ok(triangle.value + triangle.gain(change.span().start, item))
}

impl State for Posterior<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        if change.growth().abs() > 1 {
            return change.as_steps(&self.sequence).into_iter().map(|step| self.apply(step)).sum();
        }
        let (position, keeps_noise) = (change.span().start, self.keeps_noise(change));
        self.triangle = self.triangle.take().filter(|_| keeps_noise);
        if let &[gone] = change.removed(&self.sequence) {
            self.triangle = self.triangle.take().and_then(|all| all.without(position, gone));
        }
        if let (Some(triangle), &[item]) = (&mut self.triangle, change.added()) {
            triangle.add(position, item);
        }
        change.apply(&mut self.sequence);
        10 + self.triangle.as_ref().map_or(0, Triangle::update_cost)
    }

    fn clear(&mut self) -> u64 {
        (self.sequence, self.triangle) = Default::default();
        10
    }

    fn value(&mut self, meter: &mut Meter) -> Result<f64> {
        Ok(self.triangle(meter)?.value)
    }

    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
        if change.growth().abs() > 1 {
            return evaluate_by_steps(self, change, meter);
        }
        self.with_staying(change, meter, |staying, meter| with_added(staying, change, meter))
    }

    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        let (Moves::Insertions { items: [_, ..], .. } | Moves::Replacements { items: [_, ..], .. }) =
            moves
        else {
            return evaluate_each(self, moves, values, meter);
        };
        self.with_staying(moves.get(0), meter, |staying, meter| {
            (0..moves.count()).try_for_each(|index| {
                with_added(staying, moves.get(index), meter).map(|p| values.push(p))
            })
        })
    }

    fn order_matters(&self) -> bool {
        !self.gain.is_even
    }
}

/// With B the information of a good sequence, log det A is at most log det B + d log(tr(A / B) / d),
/// since a geometric mean is at most the arithmetic one. The trace adds up over the items.
pub fn bound(gain: &RowSpaceGain, root: Root, meter: &mut Meter) -> Result<f64> {
    let Root { node: root, incumbent, .. } = root;
    if !gain.is_long(root.sequence.len() + root.open)
        || (0..gain.lengths.len() as Item).any(|row| gain.is_apart(row))
    {
        return Ok(f64::INFINITY);
    }
    let mut triangle = Triangle::of(gain, incumbent.iter().copied().enumerate(), meter)?;
    let (next, precision) = (root.sequence.len(), &gain.stages.precision);
    let by_precision = |a: &usize, b: &usize| precision[*a].total_cmp(&precision[*b]);
    let quietest = (next..next + root.open).max_by(by_precision).unwrap_or(next);
    let mut trace = triangle.total_variance();
    let mut variance = |position: usize, item: Item| -> Result<f64> {
        meter.spend(triangle.solve_cost())?;
        Ok(gain.measured(position, item).map(|row| triangle.variance(row)).sum())
    };
    for (position, &item) in root.sequence.iter().enumerate() {
        trace += variance(position, item)?;
    }
    let gains = root.candidates.iter().map(|&item| variance(quietest, item));
    let gains: Vec<f64> = gains.collect::<Result<_, _>>()?;
    trace += root.knapsack.select(&gains, root.open, meter)?.total;
    // Solving with R loses digits with its condition, which is at most the length of all rows.
    let (dimension, rows) = (gain.dimension() as f64, gain.rows as f64);
    let condition = (1.0 + gain.largest * rows * precision.iter().sum::<f64>()).sqrt();
    let rounding = 8.0 * dimension * condition * f64::EPSILON;
    Ok(triangle.half_log_det() + 0.5 * dimension * (libm::log(trace / dimension) + rounding))
}
