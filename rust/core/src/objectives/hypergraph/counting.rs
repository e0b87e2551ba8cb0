//! Counts how many users had some items in a given order, by growing each tuple at its end, as
//! PrefixSpan does (Pei and others 2001). A tuple that is too rare has no extension that is not.

use crate::{Item, Meter, Result, memory};

/// Events, by user and then time. No user has an item twice.
pub struct Log<'a> {
    pub items: &'a [Item],
    /// By event: the range of the events that may follow it in a tuple.
    pub starts: &'a [u32],
    pub ends: &'a [u32],
}

/// The tuples of one length, in lexicographic order.
#[derive(Clone, Default)]
pub struct Level {
    /// By tuple: the index of its start among those that are one shorter, its last item, and its users.
    pub parents: Vec<u32>,
    pub items: Vec<Item>,
    pub counts: Vec<u32>,
}

struct Counter<'a> {
    log: Log<'a>,
    min_count: u32,
    levels: Vec<Level>,
    /// How many more items the tuples may have in all.
    room: usize,
    /// By item; all zero between two tuples.
    tally: Vec<u32>,
}

/// The tuples of up to `order` items. Those of two or more need `min_count` users. `None` as soon as
/// they have over `most_members` items in all.
pub fn count_subsequences(
    log: Log,
    (order, min_count): (usize, u32),
    most_members: usize,
    meter: &mut Meter,
) -> Result<Option<Vec<Level>>> {
    let items = log.items.iter().max().map_or(0, |&item| item as usize + 1);
    memory::ensure(8 * log.items.len() + 64 * items, "the counts")?;
    let (events, levels) = (log.items.len(), vec![Level::default(); order]);
    let tally = vec![0; items];
    let mut counter = Counter { log, min_count, levels, room: most_members, tally };
    let fits = counter.extend(0, 0, &[(0, events as u32)], meter)?;
    Ok(fits.then_some(counter.levels))
}

impl Counter<'_> {
    /// Counts the extensions of a tuple of `length` items, whose users go on with these ranges of
    /// events. Says whether they fit.
    fn extend(
        &mut self,
        parent: u32,
        length: usize,
        ranges: &[(u32, u32)],
        meter: &mut Meter,
    ) -> Result<bool> {
        let (events, mut found) = (self.log.items, Vec::new());
        for &(start, end) in ranges {
            meter.spend(10 + 2 * u64::from(end - start))?;
            for &item in &events[start as usize..end as usize] {
                found.extend((self.tally[item as usize] == 0).then_some(item));
                self.tally[item as usize] += 1;
            }
        }
        let least = if length == 0 { 1 } else { self.min_count };
        let mut found: Vec<(Item, u32)> = found
            .into_iter()
            .map(|item| (item, std::mem::take(&mut self.tally[item as usize])))
            .collect();
        found.retain(|&(_, count)| count >= least);
        found.sort_unstable();
        let Some(room) = self.room.checked_sub((length + 1) * found.len()) else {
            return Ok(false);
        };
        self.room = room;
        meter.spend(30 * found.len() as u64)?;
        let level = &mut self.levels[length];
        let first = level.items.len();
        if first + found.len() > level.items.capacity() {
            memory::ensure(24 * (first + found.len()), "the counts")?;
        }
        level.parents.resize(first + found.len(), parent);
        level.items.extend(found.iter().map(|found| found.0));
        level.counts.extend(found.iter().map(|found| found.1));
        if length + 1 == self.levels.len() {
            return Ok(true);
        }
        for (index, followers) in self.followers(&found, ranges).iter().enumerate() {
            if length == 0 {
                meter.status.fraction = index as f64 / found.len() as f64;
            }
            if found[index].1 >= self.min_count
                && !self.extend((first + index) as u32, length + 1, followers, meter)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// For each item found, the ranges that follow its events.
    fn followers(&mut self, found: &[(Item, u32)], ranges: &[(u32, u32)]) -> Vec<Vec<(u32, u32)>> {
        let mut lists: Vec<_> =
            found.iter().map(|found| Vec::with_capacity(found.1 as usize)).collect();
        found.iter().zip(1..).for_each(|(found, number)| self.tally[found.0 as usize] = number);
        for event in ranges.iter().flat_map(|&(start, end)| start as usize..end as usize) {
            if let Some(index) = self.tally[self.log.items[event] as usize].checked_sub(1) {
                lists[index as usize].push((self.log.starts[event], self.log.ends[event]));
            }
        }
        found.iter().for_each(|found| self.tally[found.0 as usize] = 0);
        lists
    }
}
