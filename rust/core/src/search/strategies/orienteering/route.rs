//! A route under annealing, and its moves.

use rand::{Rng, RngExt};

use super::choice::Choice;
use crate::problem::constraint::Travel;
use crate::search::local::{Cooling, LocalSearch};
use crate::search::routes::{Layout, Network, Tour};
use crate::{Item, Result};

/// One in this many moves takes any item for a neighbour.
const ANY_ITEM_ODDS: u64 = 16;

/// What a move adds to the cost of the steps, and to the length.
type Delta = [f64; 2];

/// It runs from a first node to a last, which for a cycle are the same item.
pub struct Route<'a> {
    network: &'a Network,
    layout: &'a Layout<'a>,
    tour: Tour,
    /// As a share of the limit.
    pub length: f64,
    /// What the objective has gained since the route was made.
    pub gained: f64,
    choice: Choice<'a>,
}

impl<'a> Route<'a> {
    pub fn new<'p: 'a>(
        items: &[Item],
        layout: &'a Layout,
        network: &'a Network,
        search: &mut LocalSearch<'_, 'p>,
    ) -> Result<Self> {
        let order = match layout.is_cycle {
            true => [items, &items[..1]].concat(),
            false => [&[network.start()], items, &[network.end()]].concat(),
        };
        let sequence = layout.sequence(items);
        let units = layout.limit.map_or(0, |limit| limit.units_of(&sequence));
        let (length, choice) =
            (units as f64 / Travel::CAPACITY as f64, Choice::new(&sequence, layout, search)?);
        Ok(Self { network, layout, tour: Tour::new(order, network), length, gained: 0.0, choice })
    }

    pub fn items(&self) -> &[Item] {
        let order = self.tour.order();
        &order[usize::from(!self.layout.is_cycle)..order.len() - 1]
    }

    /// For steps that come, and steps that go.
    #[inline(always)]
    fn delta<const NEW: usize, const OLD: usize>(
        &self,
        new: [[Item; 2]; NEW],
        old: [[Item; 2]; OLD],
    ) -> Delta {
        let (mut cost, mut length, network) = (0.0, 0.0, self.network);
        for [from, to] in new {
            (cost, length) = (cost + network.cost(from, to), length + network.length(from, to));
        }
        for [from, to] in old {
            (cost, length) = (cost - network.cost(from, to), length - network.length(from, to));
        }
        [cost, length]
    }

    /// Draws a move that makes two near neighbours meet, and makes it if the annealing accepts it.
    #[inline(always)]
    pub fn try_move(
        &mut self,
        cooling: &mut Cooling,
        multiplier: f64,
        search: &mut LocalSearch,
    ) -> Result {
        let (order, bits) = (self.tour.order(), search.random.next_u64());
        // The lowest twelve bits are the annealing's.
        let draw = |shift: u32, count: usize| (usize::from((bits >> shift) as u16) * count) >> 16;
        let (last, kind) = (order.len() - 1, bits >> 12 & 3);
        let cut = draw(16, last);
        let near = match bits >> 60 < 16 / ANY_ITEM_ODDS {
            true => &search.problem.allowed,
            false => self.network.neighbours(order[cut]),
        };
        let Some(&node) = near.get(draw(32, near.len())) else { return Ok(()) };
        let (a, b, is_variant) = (order[cut], order[cut + 1], bits >> 14 & 1 == 1);
        let mut accepts = |route: &Self, gain: f64, [cost, length]: Delta| {
            let loss = cost * route.network.cost_unit + multiplier * length - gain;
            !route.network.is_forbidden(cost, length) && cooling.accepts(loss, bits)
        };

        let (added, removed, delta) = match self.tour.position(node) {
            Some(0) => return Ok(()),
            Some(at) if kind < 2 && self.network.is_symmetric => {
                let back = usize::from(is_variant);
                let (i, j) = (cut.min(at).wrapping_sub(back), cut.max(at).wrapping_sub(back));
                if i >= j || j >= last {
                    return Ok(());
                }
                let ([a, b], [c, d]) = ([order[i], order[i + 1]], [order[j], order[j + 1]]);
                let delta = self.delta([[a, c], [b, d]], [[a, b], [c, d]]);
                if b != c && accepts(self, 0.0, delta) {
                    self.follow(0.0, delta);
                    search.run.spend(self.tour.reverse([i, j]))?;
                }
                return Ok(());
            }
            Some(at) if kind < 3 || !self.choice.may_shrink() => {
                // The block that starts with the neighbour goes into the cut. It is short, or it ends
                // where the item before it finds a neighbour in its turn.
                let onward = self.network.neighbours(order[at - 1]);
                let end = match onward.get(draw(44, onward.len())).filter(|_| !is_variant) {
                    Some(&next) => {
                        self.tour.position(next).map_or(last, |next| next.wrapping_sub(1))
                    }
                    None => at + draw(44, 3),
                };
                let mut cuts = [cut, at - 1, end];
                let rises = (0..3).filter(|&index| cuts[index] < cuts[(index + 1) % 3]).count();
                if end >= last || rises != 2 {
                    return Ok(());
                }
                cuts.sort_unstable();
                let step = |index: usize| [order[cuts[index]], order[cuts[index] + 1]];
                let ([a, b], [c, d], [e, f]) = (step(0), step(1), step(2));
                let delta = self.delta([[a, d], [e, b], [c, f]], [[a, b], [c, d], [e, f]]);
                if accepts(self, 0.0, delta) {
                    let mut work = 0;
                    if self.tour.may_exchange(cuts, self.network, &mut work) {
                        self.follow(0.0, delta);
                        work += self.tour.exchange(cuts);
                    }
                    search.run.spend(work)?;
                }
                return Ok(());
            }
            Some(_) if cut + 1 == last => return Ok(()),
            Some(_) => (
                None,
                Some(cut + 1),
                self.delta([[a, order[cut + 2]]], [[a, b], [b, order[cut + 2]]]),
            ),
            None if !self.choice.may_add(node) => return Ok(()),
            None => {
                let cut = cut - usize::from(is_variant && cut > 0);
                let (a, b) = (order[cut], order[cut + 1]);
                // It comes alone, in place of the next item, or with the removal of any other.
                let out = [0, cut + 1, draw(44, last), draw(44, last)][kind as usize];
                let delta = if out == 0 || out == last {
                    self.delta([[a, node], [node, b]], [[a, b]])
                } else {
                    let [p, q, r] = [order[out - 1], order[out], order[out + 1]];
                    match out == cut || out == cut + 1 {
                        true => self.delta([[p, node], [node, r]], [[p, q], [q, r]]),
                        false => {
                            self.delta([[a, node], [node, b], [p, r]], [[a, b], [p, q], [q, r]])
                        }
                    }
                };
                (Some((cut + 1, node)), Some(out).filter(|out| (1..last).contains(out)), delta)
            }
        };

        let (new, old) = (added.map(|added| added.1), removed.map(|at| order[at]));
        let Some(change) = self.choice.exchange(new, old) else { return Ok(()) };
        let delta = [delta[0], delta[1] + self.stay(new) - self.stay(old)];
        let gain = self.choice.gain(change, search.run)?;
        if !self.choice.allows(change) || !accepts(self, gain, delta) {
            return Ok(());
        }
        self.follow(gain, delta);
        let mut work = added.map_or(0, |(position, node)| self.tour.insert(position, node));
        if let Some(old) = old {
            work += self.tour.remove(self.tour.position(old).expect("it is on the route"));
        }
        search.run.spend(work + self.choice.apply(change))
    }

    /// Takes out all that lies between two long steps, if that pays. A far cluster would otherwise stay,
    /// since only its last item saves the way there.
    pub fn try_shortcut(&mut self, multiplier: f64, search: &mut LocalSearch) -> Result {
        let (order, network) = (self.tour.order(), self.network);
        let size = |&cut: &usize| {
            network.cost_unit * network.cost(order[cut], order[cut + 1])
                + multiplier * network.length(order[cut], order[cut + 1])
        };
        let [i, j] = [(); 2].map(|()| {
            let drawn = (0..order.len().div_ceil(4))
                .map(|_| search.random.random_range(0..order.len() - 1));
            drawn.max_by(|a, b| size(a).total_cmp(&size(b))).expect("there is a cut")
        });
        let stretch = &order[i.min(j)..i.max(j) + 2];
        let (between, mut delta) = (
            stretch[1..stretch.len() - 1].to_vec(),
            self.delta([[stretch[0], stretch[stretch.len() - 1]]], []),
        );
        for step in stretch.windows(2) {
            let [cost, length] = self.delta([], [[step[0], step[1]]]);
            delta = [delta[0] + cost, delta[1] + length];
        }
        delta[1] -= between.iter().map(|&item| self.stay(Some(item))).sum::<f64>();
        let saving = -delta[0] * network.cost_unit - multiplier * delta[1];
        let (mut gain, mut removed, mut work) = (0.0, 0, 10 * order.len() as u64);
        // The linear terms alone mostly show that it does not pay.
        let linear: f64 = between.iter().map(|&item| self.choice.linear[item as usize]).sum();
        for &item in between.iter().filter(|_| saving > linear) {
            let change = self.choice.exchange(None, Some(item)).expect("it is a removal");
            let after = gain + self.choice.gain(change, search.run)?;
            if !self.choice.allows(change) || saving + after < 0.0 {
                break;
            }
            (gain, removed) = (after, removed + 1);
            work += self.choice.apply(change);
        }
        if removed == between.len() {
            self.follow(gain, delta);
            work += (0..removed).map(|_| self.tour.remove(i.min(j) + 1)).sum::<u64>();
        } else {
            for &item in &between[..removed] {
                work += self
                    .choice
                    .apply(self.choice.exchange(Some(item), None).expect("it was there"));
            }
        }
        search.run.spend(work)
    }

    #[inline(always)]
    fn stay(&self, item: Option<Item>) -> f64 {
        let units = self.layout.limit.zip(item).map_or(0, |(limit, item)| limit.stay(item));
        units as f64 / Travel::CAPACITY as f64
    }

    fn follow(&mut self, gain: f64, [cost, length]: Delta) {
        self.gained += gain - cost * self.network.cost_unit;
        self.length += length;
    }
}
