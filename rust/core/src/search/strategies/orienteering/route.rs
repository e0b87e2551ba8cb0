//! A route under annealing, and its moves.

use rand::{Rng, RngExt};

use super::choice::Choice;
use crate::problem::constraint::Travel;
use crate::search::local::{Cooling, LocalSearch};
use crate::search::routes::{Layout, Network, Tour};
use crate::{Item, Meter, Result};

/// What a move adds to the cost of the steps, and to the length.
type Delta = [f64; 2];

/// All that is random about one move, from a single random number, and what judges it.
struct Trial<'t> {
    bits: u64,
    cooling: &'t mut Cooling,
    multiplier: f64,
}

impl Trial<'_> {
    /// One of `count`, by the sixteen bits from `shift` on. The lowest twelve are the cooling's.
    #[inline(always)]
    fn draw(&self, shift: u32, count: usize) -> usize {
        (usize::from((self.bits >> shift) as u16) * count) >> 16
    }

    /// One of four.
    fn kind(&self) -> usize {
        (self.bits >> 12 & 3) as usize
    }

    /// Each kind of move comes in two forms.
    fn is_variant(&self) -> bool {
        self.bits >> 14 & 1 == 1
    }

    /// Once in sixteen times, any item counts as a neighbour.
    fn takes_any_item(&self) -> bool {
        self.bits >> 60 == 0
    }

    #[inline(always)]
    fn accepts(&mut self, network: &Network, gain: f64, [cost, length]: Delta) -> bool {
        let loss = cost * network.cost_unit + self.multiplier * length - gain;
        !network.is_forbidden(cost, length) && self.cooling.accepts(loss, self.bits)
    }
}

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
        let trial = &mut Trial { bits: search.random.next_u64(), cooling, multiplier };
        let cut = trial.draw(16, self.last());
        let near = match trial.takes_any_item() {
            true => &search.problem.allowed,
            false => self.network.neighbours(self.tour.order()[cut]),
        };
        let Some(&node) = near.get(trial.draw(32, near.len())) else { return Ok(()) };
        let work = match self.tour.position(node) {
            Some(0) => 0,
            Some(at) if trial.kind() < 2 && self.network.is_symmetric => {
                self.try_two_opt(cut, at, trial)
            }
            Some(at) if trial.kind() < 3 || !self.choice.may_shrink() => {
                self.try_or_opt(cut, at, trial)
            }
            Some(_) if cut + 1 < self.last() => {
                self.try_exchange(None, Some(cut + 1), trial, search.run)?
            }
            None if self.choice.may_add(node) => {
                let cut = cut - usize::from(trial.is_variant() && cut > 0);
                // It comes alone, in place of the next item, or with the removal of any other.
                let any = trial.draw(44, self.last());
                let out = Some([0, cut + 1, any, any][trial.kind()])
                    .filter(|at| (1..self.last()).contains(at));
                self.try_exchange(Some((cut, node)), out, trial, search.run)?
            }
            _ => 0,
        };
        search.run.spend(work)
    }

    /// The position of the last node.
    fn last(&self) -> usize {
        self.tour.order().len() - 1
    }

    #[inline(always)]
    fn step(&self, cut: usize) -> [Item; 2] {
        [self.tour.order()[cut], self.tour.order()[cut + 1]]
    }

    /// Joins the nodes at two positions, by cutting after both or before both. Each try returns its work.
    #[inline(always)]
    fn try_two_opt(&mut self, first: usize, second: usize, trial: &mut Trial) -> u64 {
        let back = usize::from(trial.is_variant());
        let (i, j) = (first.min(second).wrapping_sub(back), first.max(second).wrapping_sub(back));
        if i >= j || j >= self.last() {
            return 0;
        }
        let ([a, b], [c, d]) = (self.step(i), self.step(j));
        let delta = self.delta([[a, c], [b, d]], [[a, b], [c, d]]);
        if b == c || !trial.accepts(self.network, 0.0, delta) {
            return 0;
        }
        self.follow(0.0, delta);
        self.tour.reverse([i, j])
    }

    /// Puts a block that starts `at` a position into a cut. It is short, or it ends where the node before
    /// it finds a neighbour in its turn.
    #[inline(always)]
    fn try_or_opt(&mut self, cut: usize, at: usize, trial: &mut Trial) -> u64 {
        let onward = self.network.neighbours(self.tour.order()[at - 1]);
        let end = match onward.get(trial.draw(44, onward.len())).filter(|_| !trial.is_variant()) {
            Some(&next) => self.tour.position(next).map_or(usize::MAX, |next| next.wrapping_sub(1)),
            None => at + trial.draw(44, 3),
        };
        // The three cuts must come in this order round the route, wherever that starts.
        let mut cuts = [cut, at - 1, end];
        let rises = (0..3).filter(|&index| cuts[index] < cuts[(index + 1) % 3]).count();
        if end >= self.last() || rises != 2 {
            return 0;
        }
        cuts.sort_unstable();
        let ([a, b], [c, d], [e, f]) = (self.step(cuts[0]), self.step(cuts[1]), self.step(cuts[2]));
        let (delta, mut work) = (self.delta([[a, d], [e, b], [c, f]], [[a, b], [c, d], [e, f]]), 0);
        if trial.accepts(self.network, 0.0, delta)
            && self.tour.may_exchange(cuts, self.network, &mut work)
        {
            self.follow(0.0, delta);
            work += self.tour.exchange(cuts);
        }
        work
    }

    /// Brings an item into a cut, takes out the one at a position, or does both.
    #[inline(always)]
    fn try_exchange(
        &mut self,
        added: Option<(usize, Item)>,
        out: Option<usize>,
        trial: &mut Trial,
        meter: &mut Meter,
    ) -> Result<u64> {
        let order = self.tour.order();
        let (new, old) = (added.map(|added| added.1), out.map(|at| order[at]));
        let Some(change) = self.choice.exchange(new, old) else { return Ok(0) };
        let around = out.map(|at| [order[at - 1], order[at], order[at + 1]]);
        let [cost, length] = match (added.map(|(cut, node)| (self.step(cut), node)), around) {
            (Some(([a, b], node)), None) => self.delta([[a, node], [node, b]], [[a, b]]),
            (Some(([a, b], node)), Some([p, q, r])) if q == a || q == b => {
                self.delta([[p, node], [node, r]], [[p, q], [q, r]])
            }
            (Some(([a, b], node)), Some([p, q, r])) => {
                self.delta([[a, node], [node, b], [p, r]], [[a, b], [p, q], [q, r]])
            }
            (None, Some([p, q, r])) => self.delta([[p, r]], [[p, q], [q, r]]),
            (None, None) => return Ok(0),
        };
        let delta = [cost, length + self.stay(new) - self.stay(old)];
        let gain = self.choice.gain(change, meter)?;
        if !self.choice.allows(change) || !trial.accepts(self.network, gain, delta) {
            return Ok(0);
        }
        self.follow(gain, delta);
        let mut work = added.map_or(0, |(cut, node)| self.tour.insert(cut + 1, node));
        if let Some(position) = old.and_then(|old| self.tour.position(old)) {
            work += self.tour.remove(position);
        }
        Ok(work + self.choice.apply(change))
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
