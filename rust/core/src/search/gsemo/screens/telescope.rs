//! A child's change in value is a sum with one term for each edit, whatever lies between them.
//!
//! Apply the edits from the front. Each meets an untouched rest of the parent, and changes a topic's
//! value by ±(open weight) p (reward - value of the rest). The open weight is the parent's, times
//! 1 - p for each insertion so far and divided by it for each deletion. Rewards and those values are
//! taken as shortfalls from the highest reward: those are never negative, and stay accurate in
//! single precision where many sequences nearly tie.

use crate::objectives::Cascade;
use crate::search::gsemo::mutation::{Edit, MAX_EDITS};
use crate::simd::{Doubles, Singles, one_at_a_time};
use crate::{Item, Meter, Result, Scored, memory};

/// Smaller factors are dropped, as products of them would be slow denormals.
const TINY: f64 = 1e-22;
/// A member's notes are kept only up to this many vectors, and for this many positions.
const MAX_NOTES: usize = 1 << 12;
const MAX_LENGTH: usize = 256;

/// The most that the canonical values of a member and its child are off together. Each rounds once
/// for each item and each vector of topics, and six times more.
pub fn rounding(cascade: &Cascade, length: usize) -> f64 {
    let roundings = length + MAX_EDITS / 2 + cascade.weights.len() + 7;
    f64::EPSILON * (cascade.range.1 - cascade.range.0) * roundings as f64
}

pub struct Telescope<'a> {
    cascade: &'a Cascade,
    width: usize,
    /// By item: p.
    success: Vec<Singles>,
    /// By item: 1 - p, and then its reciprocal.
    factors: Vec<Singles>,
    items: Vec<Summary>,
    /// The range of the rewards: the unit of shortfalls.
    scale: f64,
    /// The relative error allowed to a term, enough for the most edits.
    slack: f32,
    /// The child's open weights as multiples of the parent's.
    ratios: Vec<Singles>,
    /// By key.
    notes: Vec<Notes>,
}

#[derive(Clone, Copy)]
struct Summary {
    shortfall: f32,
    /// The largest factor, when inserted and when deleted.
    growth: [f32; 2],
}

#[derive(Clone, Default)]
struct Notes {
    sequence: Vec<Item>,
    /// The member's value, plus the rounding of it and of a child's.
    value: f64,
    /// By position: the open weights, and then the shortfalls of the rest.
    rows: Vec<Singles>,
}

#[inline(always)]
fn unless_tiny(number: f32) -> f32 {
    if number < TINY as f32 { 0.0 } else { number }
}

#[inline(always)]
fn narrow(wide: &[Doubles], narrow: &mut [Singles]) {
    for (index, wide) in wide.iter().enumerate() {
        one_at_a_time();
        let half = &mut narrow[index / 2].0.as_chunks_mut::<{ Doubles::LANES }>().0[index % 2];
        for (lane, value) in half.iter_mut().zip(wide.0) {
            *lane = (if value < TINY { 0.0 } else { value }) as f32;
        }
    }
}

impl<'a> Telescope<'a> {
    pub fn new(cascade: &'a Cascade, meter: &mut Meter) -> Result<Self> {
        let (count, width) = (cascade.reward.len(), cascade.weights.len().div_ceil(2));
        memory::ensure(count * (3 * width * size_of::<Singles>() + 12), "the screen")?;
        let scale = (cascade.range.1 - cascade.range.0).max(f64::MIN_POSITIVE);
        let mut success = vec![Singles::default(); count * width];
        let mut factors = vec![Singles::default(); 2 * count * width];
        let mut items = Vec::with_capacity(count);
        let rows = success.chunks_mut(width).zip(factors.chunks_mut(2 * width));
        let rows = rows.zip(cascade.probability.table.rows());
        for (((success, factors), row), reward) in rows.zip(&cascade.reward) {
            meter.spend(100 * width as u64)?;
            let misses: Vec<_> = row.iter().map(|&p| Doubles::splat(1.0) - p).collect();
            let reciprocals: Vec<_> = misses.iter().map(|miss| miss.map(f64::recip)).collect();
            narrow(row, success);
            narrow(&misses, &mut factors[..width]);
            narrow(&reciprocals, &mut factors[width..]);
            let reciprocals = factors[width..].iter().flat_map(|cell| cell.0);
            let growth = [1.0, reciprocals.fold(1.0, f32::max)];
            items.push(Summary { shortfall: ((cascade.range.1 - reward) / scale) as f32, growth });
        }
        let slack = f32::EPSILON * (MAX_EDITS * (2 + width)) as f32;
        let (ratios, notes) =
            (vec![Singles::default(); width], vec![Notes::default(); MAX_LENGTH + 1]);
        Ok(Self { cascade, width, success, factors, items, scale, slack, ratios, notes })
    }

    pub fn longest(&self) -> usize {
        MAX_LENGTH.min(MAX_NOTES / (2 * self.width))
    }

    pub fn note_bytes(&self, length: usize) -> usize {
        (length + 1) * (2 * self.width + 1) * size_of::<Singles>()
    }

    #[inline(always)]
    pub fn note(&mut self, key: usize, member: &Scored) {
        let (sequence, cascade, width) = (&member.sequence, self.cascade, self.width);
        let notes = &mut self.notes[key];
        notes.rows.resize(2 * (sequence.len() + 1) * width, Singles::default());
        let (rows, length) = (&mut notes.rows[..], sequence.len());
        if notes.sequence.is_empty() || notes.sequence.len() != length {
            notes.sequence.clear();
            narrow(&cascade.weights, &mut rows[..width]);
            let at_the_end = Singles::splat(unless_tiny((cascade.range.1 / self.scale) as f32));
            rows[(2 * length + 1) * width..].fill(at_the_end);
        }
        // A tie mostly differs from the member before it in a few positions. The open weights up to
        // the first of those stand, as do the shortfalls after the last.
        let differs = |at: &usize| notes.sequence.get(*at) != sequence.get(*at);
        let first = (0..length).find(differs).unwrap_or(length);
        let end = (0..length).rfind(differs).map_or(0, |last| last + 1);
        notes.sequence.clone_from(sequence);
        let misses = |item: Item| &self.factors[2 * item as usize * width..][..width];
        for (position, &item) in sequence.iter().enumerate().skip(first) {
            let (before, after) = rows[2 * position * width..].split_at_mut(2 * width);
            for ((next, &open), &miss) in after.iter_mut().zip(&*before).zip(misses(item)) {
                one_at_a_time();
                *next = Singles((open * miss).0.map(unless_tiny));
            }
        }
        for (position, &item) in sequence[..end].iter().enumerate().rev() {
            let (before, after) = rows[(2 * position + 1) * width..].split_at_mut(2 * width);
            let own = Singles::splat(self.items[item as usize].shortfall);
            let chances = self.success[item as usize * width..].iter().zip(misses(item));
            for ((shortfall, &rest), (&p, &miss)) in before.iter_mut().zip(&*after).zip(chances) {
                one_at_a_time();
                *shortfall = Singles((p * own + miss * rest).0.map(unless_tiny));
            }
        }
        notes.value = member.value + rounding(cascade, sequence.len());
    }

    #[inline(always)]
    pub fn ceiling(&mut self, key: usize, edits: &[Edit]) -> f64 {
        let notes = &self.notes[key];
        let length = notes.sequence.len();
        let (width, mut gain, mut growth) = (self.width, Singles::default(), 1.0);
        let ratios = &mut self.ratios[..width];
        // Each position adds one rounding to an open weight, and two to a shortfall.
        let slack = self.slack + 3.0 * f32::EPSILON * length as f32;
        for (index, edit) in edits.iter().enumerate() {
            let (item, deletes) = (edit.item as usize, usize::from(edit.deletes()));
            let (summary, sign) = (&self.items[item], edit.step as f32);
            let of_rest = Singles::splat(sign + slack);
            let own = Singles::splat(summary.shortfall * (sign - slack));
            let open = &notes.rows[2 * edit.at as usize * width..][..width];
            let rest = &notes.rows[(2 * edit.resume() as usize + 1) * width..][..width];
            let success = &self.success[item * width..][..width];
            let factors = &self.factors[(2 * item + deletes) * width..][..width];
            if edit.step == 0 {
                if index == 0 {
                    ratios.fill(Singles::splat(1.0));
                }
                continue;
            }
            let is_last = index + 1 == edits.len();
            for cell in 0..width {
                let ratio = if index == 0 { Singles::splat(1.0) } else { ratios[cell] };
                gain = gain + ratio * open[cell] * success[cell] * (rest[cell] * of_rest - own);
                if !is_last {
                    ratios[cell] = ratio * factors[cell];
                }
            }
            growth *= if is_last { 1.0 } else { summary.growth[deletes] };
        }
        let dropped = TINY
            * f64::from(growth)
            * (edits.len() * (4 + 2 * length + Singles::LANES * width)) as f64;
        notes.value + self.scale * (f64::from(gain.sum()) + dropped)
    }
}
