//! The costs and lengths of all steps, and each item's near neighbours.

use std::sync::Arc;

use super::layout::Layout;
use crate::base::assignment::Costs;
use crate::problem::constraint::Travel;
use crate::{Item, Meter, Problem, Result, memory};

/// The neighbours that are kept for each node. Good routes seldom take any other step, unless steps
/// have a direction and so fewer ways to be exchanged.
const NEIGHBOURS: usize = 8;
const NEIGHBOURS_IF_DIRECTED: usize = 24;
/// Each node also has its nearest neighbour in up to this many directions.
const DIRECTIONS: usize = 6;
/// The duals of an assignment problem are sought for at most a twentieth of a second or so.
const ASSIGNMENT_WORK: u64 = 50_000_000;

/// Its nodes are the items, and two more for the [`start`](Self::start) and the [`end`](Self::end) of
/// a route that is not a cycle. Single precision is enough, since it only guides a search.
pub struct Network {
    nodes: usize,
    /// Minus the objective's weights, in units of `cost_unit`. Empty if there are none, and no bans.
    costs: Vec<f32>,
    pub cost_unit: f64,
    /// As shares of the limit, without stays. Empty if there is no limit.
    lengths: Vec<f32>,
    pub is_symmetric: bool,
    /// By node, those that it may step to, the nearest first.
    neighbours: Vec<Vec<Item>>,
    /// By item, those that must come after it, but for those that follow from others.
    pub successors: Vec<Vec<Item>>,
}

impl Network {
    /// It is made on first use. That is not counted as work, since a resumed run makes it again.
    pub fn kept_in(
        kept: &mut Option<Arc<Self>>,
        problem: Problem,
        layout: &Layout,
        meter: &mut Meter,
    ) -> Result<Arc<Self>> {
        match kept {
            Some(network) => Ok(network.clone()),
            None => Ok(kept.insert(Arc::new(Self::new(problem, layout, meter)?)).clone()),
        }
    }

    fn new(problem: Problem, layout: &Layout, meter: &mut Meter) -> Result<Self> {
        let nodes = problem.shape.items + 2;
        memory::ensure(16 * nodes * nodes, "the search")?;
        let (mut costs, mut lengths) = (Vec::new(), Vec::new());
        for &(factor, steps) in &layout.steps {
            let weight = |from, to| -factor * steps.weights.get(from, to);
            add_steps(&mut costs, nodes, layout.gates(steps.is_closed), weight, meter)?;
        }
        let largest = costs.iter().fold(f64::MIN_POSITIVE, |most, cost| most.max(cost.abs()));
        // A power of two, so that whole numbers stay exact.
        let cost_unit = libm::exp2(libm::ceil(libm::log2(largest)));
        for ban in &layout.bans {
            let penalty = cost_unit * Self::penalty(nodes);
            let weight = |from, to| if ban.step(from, to) > 0 { penalty } else { 0.0 };
            add_steps(&mut costs, nodes, layout.gates(ban.is_closed), weight, meter)?;
        }
        if let Some(limit) = layout.limit {
            let length = |from, to| limit.step(from, to) as f64 / Travel::CAPACITY as f64;
            add_steps(&mut lengths, nodes, layout.gates(limit.is_closed), length, meter)?;
        }
        let mut network = Self {
            nodes,
            costs: costs.into_iter().map(|cost| (cost / cost_unit) as f32).collect(),
            cost_unit,
            lengths: lengths.into_iter().map(|length| length as f32).collect(),
            is_symmetric: false,
            neighbours: Vec::new(),
            successors: Vec::new(),
        };
        let is_free = |&item: &Item| !layout.head.contains(&item) && !layout.tail.contains(&item);
        let items: Vec<Item> = problem.allowed.iter().copied().filter(is_free).collect();
        let comes_before = network.add_precedences(problem, &items, meter)?;
        network.is_symmetric =
            comes_before.is_empty() && network.has_symmetric_steps(&items, meter)?;
        if problem.takes_all_items()
            && !network.is_symmetric
            && items.len() > 1
            && !layout.steps.is_empty()
        {
            network.reduce_costs(&items, layout.is_cycle, &comes_before, meter)?;
        }
        let is_choice = layout.limit.is_none() && !problem.takes_all_items();
        let bonuses = if is_choice { layout.linear_scores(nodes) } else { Vec::new() };
        let gates = [network.start(), network.end()].into_iter().filter(|_| !layout.is_cycle);
        let free: Vec<Item> = items.into_iter().chain(gates).collect();
        network.find_neighbours(&free, &bonuses, &comes_before, meter)?;
        Ok(network)
    }

    /// The cost of a forbidden step, which is more than any route's.
    fn penalty(nodes: usize) -> f64 {
        2.0 * (nodes + 8) as f64
    }

    /// Whether a change that adds this much to the cost and the length must have made a forbidden step.
    #[inline(always)]
    pub fn is_forbidden(&self, cost: f64, length: f64) -> bool {
        cost > Self::penalty(self.nodes) / 2.0 || length > 1.0
    }

    pub fn nodes(&self) -> usize {
        self.nodes
    }

    pub fn start(&self) -> Item {
        self.nodes as Item - 2
    }

    pub fn end(&self) -> Item {
        self.nodes as Item - 1
    }

    #[inline(always)]
    pub fn cost(&self, from: Item, to: Item) -> f64 {
        self.costs.get(from as usize * self.nodes + to as usize).map_or(0.0, |&cost| cost.into())
    }

    #[inline(always)]
    pub fn length(&self, from: Item, to: Item) -> f64 {
        self.lengths.get(from as usize * self.nodes + to as usize).map_or(0.0, |&at| at.into())
    }

    #[inline(always)]
    pub fn neighbours(&self, node: Item) -> &[Item] {
        &self.neighbours[node as usize]
    }

    fn has_symmetric_steps(&self, items: &[Item], meter: &mut Meter) -> Result<bool> {
        let is_mirrored = |a: Item, b: Item| {
            self.cost(a, b) == self.cost(b, a) && self.length(a, b) == self.length(b, a)
        };
        for (at, &a) in items.iter().enumerate() {
            meter.poll()?;
            if !items[..at].iter().all(|&b| is_mirrored(a, b)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Fills `successors`. Returns, by pair of nodes, whether the first must precede the second: if it
    /// must do so by way of a third, twice. That is empty if there are no precedences.
    fn add_precedences(
        &mut self,
        problem: Problem,
        items: &[Item],
        meter: &mut Meter,
    ) -> Result<Vec<u8>> {
        let is_free = |item| items.binary_search(item).is_ok();
        let pairs = problem.feasible.constraint().precedes.iter();
        let mut pairs: Vec<_> = pairs.filter(|(a, b)| is_free(a) && is_free(b)).copied().collect();
        if pairs.is_empty() {
            return Ok(Vec::new());
        }
        let (nodes, mut table) = (self.nodes, vec![0; self.nodes * self.nodes]);
        self.successors = vec![Vec::new(); nodes];
        pairs.iter().for_each(|&(a, b)| table[a as usize * nodes + b as usize] = 1);
        // From the last items back, so that each row is whole before another takes it in.
        let mut ranks = vec![0; nodes];
        problem
            .successors_in_order()
            .into_iter()
            .zip(1..)
            .for_each(|(item, rank)| ranks[item as usize] = rank);
        pairs.sort_by_key(|pair| std::cmp::Reverse(ranks[pair.0 as usize]));
        // One item can stand in for a precedence between two others only if it is sure to be there.
        for &(a, b) in pairs.iter().filter(|pair| problem.requires(pair.1)) {
            meter.poll()?;
            for c in 0..nodes {
                table[a as usize * nodes + c] |= 2 * u8::from(table[b as usize * nodes + c] > 0);
            }
        }
        for (a, b) in
            pairs.into_iter().filter(|&(a, b)| table[a as usize * nodes + b as usize] == 1)
        {
            self.successors[a as usize].push(b);
        }
        Ok(table)
    }

    /// Whether the precedences let one node come straight after another.
    fn may_follow(&self, from: Item, to: Item, comes_before: &[u8]) -> bool {
        let order = |a: Item, b: Item| comes_before.get(a as usize * self.nodes + b as usize);
        from != to
            && order(to, from).is_none_or(|&n| n == 0)
            && order(from, to).is_none_or(|&n| n < 2)
    }

    /// Subtracts the duals of the assignment problem. That changes all tours through the items alike, and
    /// makes the steps that good ones take the cheapest from their nodes.
    fn reduce_costs(
        &mut self,
        items: &[Item],
        is_cycle: bool,
        comes_before: &[u8],
        meter: &mut Meter,
    ) -> Result {
        let with = |gate: Item| items.iter().copied().chain((!is_cycle).then_some(gate));
        let size = with(0).count();
        memory::ensure(16 * size * size, "the search")?;
        let steps = with(self.start()).flat_map(|from| with(self.end()).map(move |to| (from, to)));
        let steps: Vec<_> = steps.collect();
        let cost = |(at, &(from, to)): (usize, &(Item, Item))| match at % (size + 1) {
            0 => f64::INFINITY,
            _ if self.may_follow(from, to, comes_before) => self.cost(from, to),
            _ => Self::penalty(self.nodes),
        };
        let mut costs = Costs { nodes: size, cells: steps.iter().enumerate().map(cost).collect() };
        // The run's own meter would count the work.
        costs.reduce_by_assignment(ASSIGNMENT_WORK, &mut Meter::unlimited())?;
        for ((from, to), cost) in
            steps.into_iter().zip(costs.cells).filter(|step| step.1.is_finite())
        {
            self.costs[from as usize * self.nodes + to as usize] = cost as f32;
        }
        meter.poll()
    }

    /// By node, the `bonuses` count against the way to it in the choice of the nearest.
    fn find_neighbours(
        &mut self,
        nodes: &[Item],
        bonuses: &[f64],
        comes_before: &[u8],
        meter: &mut Meter,
    ) -> Result {
        let count = if self.is_symmetric { NEIGHBOURS } else { NEIGHBOURS_IF_DIRECTED };
        let distance = |from, to| match self.lengths.is_empty() {
            true => self.cost(from, to),
            false => self.length(from, to),
        };
        let rising =
            |a: &(f64, u32, Item), b: &(f64, u32, Item)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        let mut all = vec![Vec::new(); self.nodes];
        for &from in nodes {
            meter.poll()?;
            let may_follow = |&&to: &&Item| {
                self.may_follow(from, to, comes_before) && (self.is_symmetric || to != self.start())
            };
            let rated = |&to: &Item| {
                let bonus = bonuses.get(to as usize).map_or(0.0, |bonus| bonus / self.cost_unit);
                // Ties are broken differently for each node, or all would list the same few.
                (
                    distance(from, to) - bonus,
                    to.wrapping_add(from << 7).wrapping_mul(0x9E37_79B1),
                    to,
                )
            };
            let mut others: Vec<_> = nodes.iter().filter(may_follow).map(rated).collect();
            if others.len() > count {
                others.select_nth_unstable_by(count, rising);
            }
            let near = &mut all[from as usize];
            near.extend(others.iter().take(count).map(|other| other.2));
            // The nearest may all lie one way, as at the edge of a cluster. So the nearest is taken again
            // and again, each time without those that it is a step towards (Arya and Mount 1993).
            others.retain(|other| other.2 < self.start());
            for _ in 0..DIRECTIONS {
                let Some((_, _, next)) = others.iter().copied().min_by(rising) else { break };
                near.extend((!near.contains(&next)).then_some(next));
                others.retain(|&(_, _, to)| to != next && distance(next, to) > distance(from, to));
            }
            near.sort_by(|&a, &b| distance(from, a).total_cmp(&distance(from, b)));
        }
        self.neighbours = all;
        Ok(())
    }
}

/// Adds a weight to each step of a table. Steps from the start and to the end are those of the `gates`,
/// and count the same in the other direction.
fn add_steps(
    table: &mut Vec<f64>,
    nodes: usize,
    (entry, exit): (Option<Item>, Option<Item>),
    weight: impl Fn(Item, Item) -> f64,
    meter: &mut Meter,
) -> Result {
    table.resize(nodes * nodes, 0.0);
    let (start, end) = (nodes - 2, nodes - 1);
    let between = |from: Option<Item>, to: Option<Item>| {
        from.zip(to).filter(|(from, to)| from != to).map_or(0.0, |(from, to)| weight(from, to))
    };
    for item in 0..start {
        meter.poll()?;
        let own = Some(item as Item);
        for (cell, to) in table[item * nodes..][..start].iter_mut().zip(0..) {
            *cell += between(own, Some(to));
        }
        for (gate, weight) in [(start, between(entry, own)), (end, between(own, exit))] {
            table[gate * nodes + item] += weight;
            table[item * nodes + gate] += weight;
        }
    }
    table[start * nodes + end] += between(entry, exit);
    Ok(())
}
