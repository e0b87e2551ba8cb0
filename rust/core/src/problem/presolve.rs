//! Draws the cheap conclusions from the constraints: which items must appear or cannot, how long a
//! sequence can be, and whether there is a plain reason why none is feasible.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Builder, FeasibleSet, Statement};
use crate::constraints::{Facts, Quota};
use crate::{Error, Item, MAX_LENGTH, memory};

type Arrows = FxHashMap<Item, Vec<Item>>;

fn arrows(pairs: impl Iterator<Item = (Item, Item)>) -> Arrows {
    let mut arrows = Arrows::default();
    pairs.for_each(|(from, to)| arrows.entry(from).or_default().push(to));
    arrows
}

/// The `starts` and every item that arrows lead to from them.
fn reachable(arrows: &Arrows, mut starts: Vec<Item>) -> FxHashSet<Item> {
    let mut reached: FxHashSet<Item> = starts.iter().copied().collect();
    while let Some(item) = starts.pop() {
        starts.extend(arrows.get(&item).into_iter().flatten().filter(|&&to| reached.insert(to)));
    }
    reached
}

/// Kahn's algorithm: the items that arrows lead to, each after all that lead to it. Those on a cycle
/// or behind one are left out, which the flag then says.
fn topological_order(arrows: &Arrows) -> (Vec<Item>, bool) {
    let mut waiting = FxHashMap::<Item, usize>::default();
    arrows.values().flatten().for_each(|&to| *waiting.entry(to).or_default() += 1);
    let mut ready: Vec<Item> =
        arrows.keys().copied().filter(|i| !waiting.contains_key(i)).collect();
    ready.sort_unstable();
    let mut order = Vec::new();
    while let Some(item) = ready.pop() {
        for &to in arrows.get(&item).into_iter().flatten() {
            let left = waiting.entry(to).or_default();
            *left -= 1;
            if *left == 0 {
                ready.push(to);
                order.push(to);
            }
        }
    }
    let has_cycle = order.len() < waiting.len();
    (order, has_cycle)
}

fn has_cycle(arrows: &Arrows) -> bool {
    topological_order(arrows).1
}

impl FeasibleSet {
    pub fn new(statement: Statement) -> Result<Self, Error> {
        let Statement { shape, k, ref prefix, ref constraints, .. } = statement;
        let mut facts = Facts::default();
        constraints.iter().for_each(|constraint| constraint.clone().declare(&mut facts));
        let tables = 16 * shape.items * facts.budgets.len() * (1 + facts.quotas.len());
        memory::ensure(shape.scratch_bytes() + tables, "the search")?;

        let allowed = allowed_items(&statement, &facts);
        if !shape.repeats
            && facts.min_length == prefix.len() + allowed.len()
            && !facts.rules.is_empty()
        {
            // The rules look further ahead when they know that an item must appear.
            facts.required.extend(&allowed);
        }
        let needed = reachable(&arrows(facts.needs.iter().copied()), facts.required.clone());
        facts.required = needed.into_iter().collect();
        facts.required.sort_unstable();
        let mut is_required = vec![false; if facts.required.is_empty() { 0 } else { shape.items }];
        facts.required.iter().for_each(|&item| is_required[item as usize] = true);

        let (mut global_rules, mut rules_of) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        for (index, rule) in facts.rules.iter().enumerate() {
            global_rules.extend(rule.scope().is_none().then_some(index));
            for &item in rule.scope().unwrap_or_default() {
                rules_of.entry(item).or_default().push(index);
            }
        }
        rules_of.values_mut().for_each(Vec::dedup);

        let mut set = Self {
            shape,
            k,
            prefix: prefix.clone(),
            allowed: allowed.into(),
            statement,
            facts,
            is_required,
            global_rules,
            rules_of,
            cheapest: Vec::new(),
            cheapest_in_group: Vec::new(),
            costs: Vec::new(),
            unit_costs: Vec::new(),
            obstacle: None,
        };
        set.tabulate_costs();
        set.k = k.min(set.longest());
        set.obstacle = set.find_obstacle();
        Ok(set)
    }

    /// The items that some other has to precede, in an order that suits all such pairs if one does.
    pub(super) fn successors_in_order(&self) -> Vec<Item> {
        topological_order(&arrows(self.facts.precedes.iter().copied())).0
    }

    fn tabulate_costs(&mut self) {
        let budgets = &self.facts.budgets;
        self.costs.resize(if budgets.is_empty() { 0 } else { self.shape.items }, 0.0);
        for budget in budgets {
            // One budget keeps its own scale, so that equal ratios of gain to cost stay equal.
            let scale = if budgets.len() == 1 { 1.0 } else { budget.limit.max(f64::MIN_POSITIVE) };
            self.costs.iter_mut().zip(&budget.costs).for_each(|(sum, cost)| *sum += cost / scale);
            self.unit_costs.push(budget.cost_of_a_unit() / scale);

            let mut units: Vec<i64> =
                self.allowed.iter().map(|&i| budget.units[i as usize]).collect();
            units.sort_unstable();
            if let Some(&least) = units.first().filter(|_| self.shape.repeats) {
                units = vec![least; self.k.min(MAX_LENGTH + 1)];
            }
            let sums = units.iter().scan(0i64, |sum, &cost| {
                *sum = sum.saturating_add(cost);
                Some(*sum)
            });
            self.cheapest.push([0].into_iter().chain(sums).collect());
        }
        for quota in &self.facts.quotas {
            let by_budget = budgets.iter().map(|budget| {
                let mut least = vec![budget.capacity; quota.at_least.len()];
                for &item in self.allowed.iter() {
                    if let Some(group) = quota.group(item) {
                        least[group] = least[group].min(budget.units[item as usize]);
                    }
                }
                least
            });
            self.cheapest_in_group.push(by_budget.collect());
        }
    }

    /// By group, the most times that it can appear, and then the same for the items in no group.
    fn supply(&self, quota: &Quota) -> Vec<usize> {
        let groups = quota.at_most.len();
        let mut supply = vec![0usize; groups + 1];
        let each = if self.shape.repeats { usize::MAX } else { 1 };
        let prefix = self.prefix.iter().map(|&item| (item, 1));
        for (item, times) in prefix.chain(self.allowed.iter().map(|&item| (item, each))) {
            let count = &mut supply[quota.group(item).unwrap_or(groups)];
            *count = count.saturating_add(times);
        }
        supply.iter_mut().zip(&quota.at_most).for_each(|(n, &most)| *n = (most as usize).min(*n));
        supply
    }

    /// A length that no feasible sequence passes.
    fn longest(&self) -> usize {
        let endless = self.shape.repeats && !self.allowed.is_empty();
        let mut longest = if endless { usize::MAX } else { self.fixed() + self.allowed.len() };
        for (budget, cheapest) in self.facts.budgets.iter().zip(&self.cheapest) {
            let units = self.prefix.iter().map(|&item| budget.units[item as usize]);
            let left = units.fold(budget.capacity, i64::saturating_sub);
            longest = longest.min(self.fixed() + cheapest[1..].partition_point(|&sum| sum <= left));
        }
        for quota in &self.facts.quotas {
            longest = longest.min(self.supply(quota).into_iter().fold(0, usize::saturating_add));
        }
        longest.max(self.fixed())
    }

    fn find_obstacle(&self) -> Option<&'static str> {
        let Facts { quotas, required, min_length, needs, .. } = &self.facts;
        let in_prefix: FxHashSet<Item> = self.prefix.iter().copied().collect();
        let lacks_items = |quota: &Quota| {
            self.supply(quota).iter().zip(&quota.at_least).any(|(&most, &low)| most < low as usize)
        };
        if has_cycle(&arrows(needs.iter().copied())) {
            Some("the prerequisites form a cycle")
        } else if required.iter().any(|&item| !self.allows(item) && !in_prefix.contains(&item)) {
            Some("an item that must appear is ruled out")
        } else if quotas.iter().any(|quota| lacks_items(quota)) {
            Some("a group cannot appear as often as it must")
        } else if required.len().max(*min_length) > self.k
            || quotas.iter().any(|quota| quota.demand() > self.k as u64)
        {
            Some("they ask for more items than fit")
        } else if self.k > MAX_LENGTH || !self.is_constrained() {
            // The caller refuses such a k, at which sums of costs could overflow.
            None
        } else {
            self.order_obstacle().or_else(|| Builder::obstacle(self))
        }
    }

    fn order_obstacle(&self) -> Option<&'static str> {
        let is_binding = |&(a, b): &(Item, Item)| self.requires(a) && self.requires(b);
        let pairs = || self.facts.precedes.iter().copied().filter(is_binding);
        let (later, earlier) = (arrows(pairs()), arrows(pairs().map(|(a, b)| (b, a))));
        if has_cycle(&later) {
            return Some("items that must appear would each have to come before the other");
        }
        let is_unique = !self.shape.repeats;
        for (index, &(item, position)) in self.facts.pins.iter().enumerate() {
            let (before, after) = (reachable(&earlier, vec![item]), reachable(&later, vec![item]));
            let is_crowded = match position < 0 {
                true => is_unique && after.len() > position.unsigned_abs(),
                false => before.len() > position.unsigned_abs() + 1,
            };
            let clashes = |&(other, at): &(Item, isize)| match (at < 0) == (position < 0) {
                false => false,
                true if at == position => other != item,
                true if at < position => is_unique && after.contains(&other),
                true => is_unique && before.contains(&other),
            };
            if is_crowded || self.facts.pins[..index].iter().any(clashes) {
                return Some("an item cannot be at its position");
            }
        }
        None
    }
}

/// The items that nothing rules out on its own, and whose prerequisites are such items too.
fn allowed_items(statement: &Statement, facts: &Facts) -> Vec<Item> {
    let mut open = vec![true; statement.shape.items];
    statement.exclude.iter().for_each(|&item| open[item as usize] = false);
    for budget in &facts.budgets {
        open.iter_mut()
            .zip(&budget.units)
            .for_each(|(open, &cost)| *open &= cost <= budget.capacity);
    }
    for quota in &facts.quotas {
        for (open, item) in open.iter_mut().zip(0..) {
            *open &= quota.group(item).is_none_or(|group| quota.at_most[group] > 0);
        }
    }
    let dependants = arrows(facts.needs.iter().map(|&(item, needed)| (needed, item)));
    let closed = dependants.keys().copied().filter(|&item| !open[item as usize]).collect();
    let spent = if statement.shape.repeats { &[] } else { &statement.prefix[..] };
    for item in reachable(&dependants, closed).iter().chain(spent) {
        open[*item as usize] = false;
    }
    (0..open.len() as Item).filter(|&item| open[item as usize]).collect()
}
