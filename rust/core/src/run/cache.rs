//! The values that a callback has already returned.

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_128;

use crate::{Error, Item, memory};

/// What fits a table of 2^21 slots, about 50 MB. A full cache is emptied.
const CAPACITY: usize = (1 << 21) / 8 * 7;
/// One large table would pause for too long each time it doubles.
const SHARDS: usize = 16;
const ENTRY_BYTES: usize = 24;

/// A 128-bit hash stands for a sequence: a full cache has a collision with probability 10^-26.
pub type Key = [u64; 2];

pub fn key(sequence: &[Item]) -> Key {
    let hash = xxh3_128(bytemuck::cast_slice(sequence));
    [hash as u64, (hash >> 64) as u64]
}

#[derive(Default)]
pub struct Cache {
    shards: [FxHashMap<Key, f64>; SHARDS],
    len: usize,
}

impl Cache {
    pub fn get(&self, key: &Key) -> Option<f64> {
        self.shards[key[0] as usize % SHARDS].get(key).copied()
    }

    pub fn insert(&mut self, key: Key, value: f64) -> Result<(), Error> {
        // The margin keeps the fullest shard from doubling just before the end.
        if self.len >= CAPACITY / 50 * 49 {
            self.shards.iter_mut().for_each(FxHashMap::clear);
            self.len = 0;
        }
        let shard = &mut self.shards[key[0] as usize % SHARDS];
        if shard.len() == shard.capacity() && shard.len() > 1024 {
            memory::ensure(shard.len() * 3 * ENTRY_BYTES, "the cache")?;
        }
        self.len += usize::from(shard.insert(key, value).is_none());
        Ok(())
    }

    /// Each entry as three little-endian words: the key, then the bits of the value.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        memory::ensure(self.len * 4 * ENTRY_BYTES, "the checkpoint")?;
        let mut bytes = Vec::with_capacity(self.len * ENTRY_BYTES);
        for (key, value) in self.shards.iter().flatten() {
            let words = [key[0], key[1], value.to_bits()];
            bytes.extend_from_slice(words.map(u64::to_le_bytes).as_flattened());
        }
        Ok(bytes)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let mut cache = Self::default();
        let room = bytes.len() / ENTRY_BYTES / SHARDS;
        memory::ensure(bytes.len() * 3, "the cache")?;
        cache.shards.iter_mut().for_each(|shard| shard.reserve(room));
        for entry in bytes.as_chunks::<8>().0.as_chunks::<3>().0 {
            let [low, high, bits] = entry.map(u64::from_le_bytes);
            if f64::from_bits(bits) < f64::INFINITY {
                cache.insert([low, high], f64::from_bits(bits))?;
            }
        }
        Ok(cache)
    }
}

/// Divides the values in the [bytes](Cache::to_bytes) of a cache.
pub fn divide_stored(bytes: &mut [u8], divisor: f64) {
    for [_, _, value] in bytes.as_chunks_mut::<8>().0.as_chunks_mut::<3>().0 {
        *value = (f64::from_le_bytes(*value) / divisor).to_le_bytes();
    }
}
