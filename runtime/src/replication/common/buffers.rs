//! Buffers that are kept from tick to tick, and yet give a peak's memory back.

use super::HashMap;
use crate::NetId;
use alloc::vec::Vec;

const SMALL_BYTES: usize = 16 << 10;
const LARGE_BYTES: usize = 1 << 20;

/// Empties a buffer that is emptied at every tick. It shrinks while ticks use little of it.
#[inline]
pub fn recycle<T>(buffer: &mut Vec<T>) {
    let bytes = buffer.capacity() * size_of::<T>();
    if bytes > SMALL_BYTES && buffer.capacity() / 16 > buffer.len() {
        buffer.shrink_to(if bytes > LARGE_BYTES { 0 } else { buffer.capacity() / 2 });
    }
    buffer.clear();
}

/// [`recycle`] for the few that hold a tick's bytes. Those come in bursts, so only a large one shrinks.
#[inline]
pub fn recycle_bytes(buffer: &mut Vec<u8>) {
    if is_large::<u8>(buffer.capacity()) { recycle(buffer) } else { buffer.clear() }
}

/// Empties a buffer that may not be used again for long.
#[inline]
pub fn release<T>(buffer: &mut Vec<T>) {
    buffer.clear();
    if is_large::<T>(buffer.capacity()) {
        buffer.shrink_to(0);
    }
}

/// Whether an empty buffer of this capacity should be freed.
#[inline]
pub fn is_large<T>(capacity: usize) -> bool {
    capacity * size_of::<T>() > LARGE_BYTES
}

/// Removes from a map, which shrinks once it is nearly empty.
pub fn remove_and_shrink<V>(map: &mut HashMap<NetId, V>, id: NetId) {
    if map.remove(&id).is_some() && map.capacity() > 1024 + 16 * map.len() {
        map.shrink_to(2 * map.len());
    }
}

/// Keeps typed values for a queue that knows only their numbers.
#[derive(Debug)]
pub struct Slab<T> {
    values: Vec<Option<T>>,
    free: Vec<usize>,
}

impl<T> Default for Slab<T> {
    fn default() -> Self {
        Self { values: Vec::new(), free: Vec::new() }
    }
}

impl<T> Slab<T> {
    pub fn put(&mut self, value: T) -> usize {
        let number = self.free.pop().unwrap_or(self.values.len());
        match self.values.get_mut(number) {
            Some(place) => *place = Some(value),
            None => self.values.push(Some(value)),
        }
        number
    }

    pub fn take(&mut self, number: usize) -> Option<T> {
        let value = self.values.get_mut(number)?.take();
        self.free.push(number);
        if self.free.len() == self.values.len() {
            release(&mut self.values);
            release(&mut self.free);
        }
        value
    }
}
