//! Draws the cheap conclusions from the constraints: which items must appear or cannot, how long a
//! sequence can be, and whether there is a plain reason why none is feasible.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::constraint::{Budget, Constraint, Quota};
use super::feasible::{FeasibleSet, Statement};
use super::usage::{Cheapest, Usage};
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
        let mut all = Constraint::all_of(constraints);
        for travel in &all.travels {
            all.budgets.extend(travel.implied_budget(shape.repeats)?.map(Arc::new));
        }
        let groups: usize = all.quotas.iter().map(|quota| quota.at_most.len()).sum();
        let tables = 8 * all.budgets.len() * (k.min(shape.items.max(MAX_LENGTH)) + groups);
        memory::ensure(shape.scratch_bytes() + tables, "the search")?;

        let allowed = allowed_items(&statement, &all);
        if !shape.repeats && all.min_length == prefix.len() + allowed.len() && !all.rules.is_empty()
        {
            // The rules look further ahead when they know that an item must appear.
            all.required.extend(&allowed);
        }
        let needed = reachable(&arrows(all.needs.iter().copied()), all.required.clone());
        all.required = needed.into_iter().collect();
        all.required.sort_unstable();
        let mut is_required = vec![false; if all.required.is_empty() { 0 } else { shape.items }];
        all.required.iter().for_each(|&item| is_required[item as usize] = true);

        let (mut global_rules, mut rules_of) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        for (index, rule) in all.rules.iter().enumerate() {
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
            constraint: all,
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
    pub(crate) fn successors_in_order(&self) -> Vec<Item> {
        topological_order(&arrows(self.constraint.precedes.iter().copied())).0
    }

    fn tabulate_costs(&mut self) {
        let budgets = &self.constraint.budgets;
        self.costs.resize(if budgets.is_empty() { 0 } else { self.shape.items }, 0.0);
        for budget in budgets {
            // One budget keeps its own scale, so that equal ratios of gain to cost stay equal.
            let scale = if budgets.len() == 1 { 1.0 } else { budget.limit.max(f64::MIN_POSITIVE) };
            for (sum, item) in self.costs.iter_mut().zip(0..) {
                *sum += budget.cost(item) / scale;
            }
            self.unit_costs.push(budget.cost_of_a_unit() / scale);
            // The caller refuses a k that is still above the most that a solver may hold.
            let most = self.k.min(if self.shape.repeats { MAX_LENGTH + 1 } else { usize::MAX });
            self.cheapest.push(Cheapest::new(budget, &self.allowed, self.shape.repeats, most));
        }
        for quota in &self.constraint.quotas {
            let by_budget = budgets.iter().map(|budget| {
                let mut least = vec![Budget::CAPACITY; quota.at_least.len()];
                for &item in self.allowed.iter() {
                    if let Some(group) = quota.groups.of(item) {
                        least[group] = least[group].min(budget.units(item));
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
            let count = &mut supply[quota.groups.of(item).unwrap_or(groups)];
            *count = count.saturating_add(times);
        }
        supply.iter_mut().zip(&quota.at_most).for_each(|(n, &most)| *n = (most as usize).min(*n));
        supply
    }

    /// A length that no feasible sequence passes.
    fn longest(&self) -> usize {
        let endless = self.shape.repeats && !self.allowed.is_empty();
        let mut longest = if endless { usize::MAX } else { self.fixed() + self.allowed.len() };
        for (budget, cheapest) in self.constraint.budgets.iter().zip(&self.cheapest) {
            let left = Budget::CAPACITY - budget.units_of(&self.prefix);
            longest = longest.min(self.fixed() + cheapest.count_within(left));
        }
        for quota in &self.constraint.quotas {
            longest = longest.min(self.supply(quota).into_iter().fold(0, usize::saturating_add));
        }
        longest.max(self.fixed())
    }

    fn find_obstacle(&self) -> Option<&'static str> {
        let Constraint { quotas, required, min_length, needs, .. } = &self.constraint;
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
        let pairs = || self.constraint.precedes.iter().copied().filter(is_binding);
        let (later, earlier) = (arrows(pairs()), arrows(pairs().map(|(a, b)| (b, a))));
        if has_cycle(&later) {
            return Some("items that must appear would each have to come before the other");
        }
        let is_unique = !self.shape.repeats;
        for (index, &(item, position)) in self.constraint.pins.iter().enumerate() {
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
            if is_crowded || self.constraint.pins[..index].iter().any(clashes) {
                return Some("an item cannot be at its position");
            }
        }
        None
    }
}

/// The items that nothing rules out on its own, and whose prerequisites are such items too.
fn allowed_items(statement: &Statement, all: &Constraint) -> Vec<Item> {
    let mut open = vec![true; statement.shape.items];
    statement.exclude.iter().for_each(|&item| open[item as usize] = false);
    let usage = Usage::new(all);
    open.iter_mut().zip(0..).for_each(|(open, item)| *open &= usage.has_room_for(item));
    let dependants = arrows(all.needs.iter().map(|&(item, needed)| (needed, item)));
    let closed = dependants.keys().copied().filter(|&item| !open[item as usize]).collect();
    let spent = if statement.shape.repeats { &[] } else { &statement.prefix[..] };
    for item in reachable(&dependants, closed).iter().chain(spent) {
        open[*item as usize] = false;
    }
    (0..open.len() as Item).filter(|&item| open[item as usize]).collect()
}
