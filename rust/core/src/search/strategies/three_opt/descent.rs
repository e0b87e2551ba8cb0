//! The 3-opt descent, and the double bridge that disturbs it.

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::base::steps;
use crate::search::local::LocalSearch;
use crate::search::routes::{Layout, Network, Tour};
use crate::{Item, Random, Result, tolerance};

/// The steps of the random walk from one cut of a double bridge to the next.
const WALK: usize = 20;
/// The share of those walks that follow the tour, and not near neighbours, and so get out of a cluster.
const ALONG_SHARE: f64 = 0.3;

/// Whether a gain is more than the rounding of the costs that it was worked out from.
#[inline(always)]
fn gains<const STEPS: usize>(gain: f64, costs: impl FnOnce() -> [f64; STEPS]) -> bool {
    gain > 0.0 && gain > tolerance::ROUNDING * costs().iter().map(|cost| cost.abs()).sum::<f64>()
}

/// A tour through fixed items. Unless it is a cycle, it closes by a step from the end to the start.
pub struct Descent<'n> {
    network: &'n Network,
    pub tour: Tour,
    is_cycle: bool,
    pub cost: f64,
    /// The nodes to look at, and by node whether it is among them.
    awake: Vec<Item>,
    is_awake: Vec<bool>,
    work: u64,
}

impl<'n> Descent<'n> {
    pub fn new(items: &[Item], layout: &Layout, network: &'n Network) -> Self {
        let order = match layout.is_cycle {
            true => items.to_vec(),
            false => [&[network.start()], items, &[network.end()]].concat(),
        };
        let steps = steps::each(&order, layout.is_cycle);
        let cost = steps.map(|(from, to)| network.cost(from, to)).sum();
        let (tour, is_awake) = (Tour::new(order, network), vec![false; network.nodes()]);
        Self { network, tour, is_cycle: layout.is_cycle, cost, awake: vec![], is_awake, work: 0 }
    }

    pub fn items(&self) -> &[Item] {
        let order = self.tour.order();
        if self.is_cycle { order } else { &order[1..order.len() - 1] }
    }

    /// The number of cuts that may be made.
    fn cuts(&self) -> usize {
        self.tour.order().len() - usize::from(!self.is_cycle)
    }

    pub fn wake_all(&mut self) {
        self.tour.order().to_vec().into_iter().for_each(|node| self.wake(node));
    }

    fn wake(&mut self, node: Item) {
        if !std::mem::replace(&mut self.is_awake[node as usize], true) {
            self.awake.push(node);
        }
    }

    pub fn run(&mut self, search: &mut LocalSearch) -> Result {
        while let Some(node) = self.awake.pop() {
            self.is_awake[node as usize] = false;
            let _ =
                self.improve(node, false) || self.network.is_symmetric && self.improve(node, true);
            search.run.count(1)?;
            search.run.spend(20 + std::mem::take(&mut self.work))?;
        }
        Ok(())
    }

    /// The node after the one at a position, or before it, and the cut between the two. `None` if that
    /// is the step from the end to the start.
    #[inline(always)]
    fn beside(&self, position: usize, is_after: bool) -> Option<(Item, usize)> {
        let (order, last) = (self.tour.order(), self.tour.order().len() - 1);
        match is_after {
            true if position < last => Some((order[position + 1], position)),
            false if position > 0 => Some((order[position - 1], position - 1)),
            _ => self.is_cycle.then(|| (order[last - position], last)),
        }
    }

    /// The cut between two neighbours.
    fn cut(&self, nodes: [Item; 2]) -> usize {
        let [a, b] = nodes.map(|node| self.tour.position(node).expect("it is on the tour"));
        if a.abs_diff(b) == 1 { a.min(b) } else { a.max(b) }
    }

    /// Makes the first move that gains among those that part `t2` from `t1`, and says whether it found
    /// one. The names are Lin and Kernighan's: the steps t2-t1, t4-t3 and t6-t5 go, and t2-t3, t4-t5 and
    /// t6-t1 come. `forward` is the direction from t1 to t2.
    fn improve(&mut self, t2: Item, forward: bool) -> bool {
        let (network, size) = (self.network, self.tour.order().len());
        let (cost, origin) =
            (|a, b| network.cost(a, b), self.tour.position(t2).expect("it is awake"));
        let Some((t1, first)) = self.beside(origin, !forward) else { return false };
        let from_t2 = |at: usize| {
            let distance = if forward { at + size - origin } else { origin + size - at };
            if distance >= size { distance - size } else { distance }
        };
        for &t3 in network.neighbours(t2) {
            let opened = cost(t2, t1) - cost(t2, t3);
            if opened <= 0.0 {
                break;
            }
            let Some(at3) = self.tour.position(t3) else { continue };
            // With t4 before t3 the tour can be closed at once. With t4 after it, t2 to t3 is a loop.
            for is_loop in [false, true].into_iter().skip(usize::from(!network.is_symmetric)) {
                let Some((t4, second)) = self.beside(at3, forward == is_loop) else { continue };
                let opened = opened + cost(t4, t3);
                self.work += 12;
                if !is_loop
                    && t4 != t2
                    && gains(opened - cost(t4, t1), || [cost(t2, t1), cost(t2, t3), cost(t4, t3)])
                {
                    self.work += self.tour.reverse([first, second]);
                    return self.finish(opened - cost(t4, t1), &[t1, t2, t3, t4]);
                }
                for &t5 in
                    network.neighbours(t4).iter().filter(|&&t5| t4 != t2 && t5 != t1 && t5 != t3)
                {
                    let opened = opened - cost(t4, t5);
                    if opened <= 0.0 {
                        break;
                    }
                    self.work += 8;
                    let Some(at5) = self.tour.position(t5) else { continue };
                    let is_inside = from_t2(at5) < from_t2(at3);
                    let ways: &[bool] = match (is_loop, is_inside) {
                        (true, true) if network.is_symmetric && t5 != t2 => &[true, false],
                        (_, true) => &[true],
                        (false, false) => &[false],
                        (true, false) => &[],
                    };
                    for &is_onward in ways {
                        let Some((t6, third)) = self.beside(at5, forward == is_onward) else {
                            continue;
                        };
                        let gain = opened + cost(t6, t5) - cost(t6, t1);
                        if t6 == t4
                            || !gains(gain, || {
                                [
                                    cost(t2, t1),
                                    cost(t2, t3),
                                    cost(t4, t3),
                                    cost(t4, t5),
                                    cost(t6, t5),
                                ]
                            })
                        {
                            continue;
                        }
                        if is_loop && is_onward {
                            let mut cuts = [first, second, third];
                            cuts.sort_unstable();
                            if !self.tour.may_exchange(cuts, network, &mut self.work) {
                                continue;
                            }
                            self.work += self.tour.exchange(cuts);
                        } else if is_loop {
                            self.work += self.tour.reverse([first, third]);
                            self.work +=
                                self.tour.reverse([self.cut([t2, t5]), self.cut([t3, t4])]);
                        } else {
                            self.work += self.tour.reverse([first, second]);
                            self.work +=
                                self.tour.reverse([self.cut([t1, t4]), self.cut([t5, t6])]);
                        }
                        return self.finish(gain, &[t1, t2, t3, t4, t5, t6]);
                    }
                }
            }
        }
        false
    }

    fn finish(&mut self, gain: f64, nodes: &[Item]) -> bool {
        self.cost -= gain;
        nodes.iter().for_each(|&node| self.wake(node));
        true
    }

    /// Puts three neighbouring blocks in the opposite order, which no single move of the descent can take
    /// back. Each cut is a short walk from the last, along the tour or among near neighbours.
    pub fn double_bridge(&mut self, random: &mut Random) {
        self.work += 40 * WALK as u64;
        let (count, is_along) = (self.cuts(), random.random_bool(ALONG_SHARE));
        let mut cut = random.random_range(0..count);
        let mut cuts = [(); 4].map(|()| {
            for _ in 0..WALK {
                let near = self.network.neighbours(self.tour.order()[cut]).choose(random);
                let near = near.and_then(|&node| self.tour.position(node)).filter(|_| !is_along);
                cut = near.unwrap_or_else(|| cut + random.random_range(0..4)) % count;
            }
            cut
        });
        cuts.sort_unstable();
        let [a, b, c, d] = cuts;
        self.exchange([a, b, c]);
        self.exchange([a, c, d]);
    }

    /// Does nothing if a block is empty, or a precedence is in the way.
    fn exchange(&mut self, cuts: [usize; 3]) {
        let is_allowed = cuts[0] < cuts[1] && cuts[1] < cuts[2];
        if is_allowed && self.tour.may_exchange(cuts, self.network, &mut self.work) {
            let (order, cost) = (self.tour.order(), |a, b| self.network.cost(a, b));
            let [[a, b], [c, d], [e, f]] =
                cuts.map(|cut| [order[cut], order[(cut + 1) % order.len()]]);
            let gain = cost(a, b) + cost(c, d) + cost(e, f) - cost(a, d) - cost(e, b) - cost(c, f);
            self.work += self.tour.exchange(cuts);
            self.finish(gain, &[a, b, c, d, e, f]);
        }
    }
}
