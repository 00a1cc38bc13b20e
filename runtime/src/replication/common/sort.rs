//! Sorts in little code. The standard one adds 8 KB to a program for each type that it sorts.

/// Slices up to this long are sorted by insertion.
const SHORT: usize = 16;

/// Heapsort, unless the items are in order already. For lists that are short or rarely out of order.
pub fn small_sort<T>(items: &mut [T], is_less: impl Fn(&T, &T) -> bool) {
    if !items.is_sorted_by(|a, b| !is_less(b, a)) {
        heapsort(items, &is_less);
    }
}

/// [`sort_by`] in the items' own order.
#[inline(never)]
pub fn sort<T: Ord>(items: &mut [T]) {
    sort_by(items, T::lt);
}

/// Quicksort, unless the items are in order already. For lists that may be long in every tick.
pub fn sort_by<T>(items: &mut [T], is_less: impl Fn(&T, &T) -> bool) {
    if !items.is_sorted_by(|a, b| !is_less(b, a)) {
        quicksort(items, 2 * items.len().ilog2(), &is_less);
    }
}

/// After `max_depth` splits it falls back to heapsort, as the input splits badly.
fn quicksort<T>(mut items: &mut [T], mut max_depth: u32, is_less: &impl Fn(&T, &T) -> bool) {
    while items.len() > SHORT {
        if max_depth == 0 {
            return heapsort(items, is_less);
        }
        max_depth -= 1;
        let [a, b, c] = [1, 4, 7].map(|eighths| items.len() / 8 * eighths);
        let is_b_above_a = is_less(&items[a], &items[b]);
        let median = if is_b_above_a == is_less(&items[b], &items[c]) {
            b
        } else if is_b_above_a == is_less(&items[a], &items[c]) {
            c
        } else {
            a
        };
        items.swap(0, median);
        let mut lesser = 0;
        // It swaps whatever the order, as a branch here would be guessed wrong half of the time.
        for next in 1..items.len() {
            let is_lesser = is_less(&items[next], &items[0]);
            items.swap(lesser + 1, next);
            lesser += usize::from(is_lesser);
        }
        items.swap(0, lesser);
        let (left, right) = items.split_at_mut(lesser);
        quicksort(left, max_depth, is_less);
        items = &mut right[1..];
    }
    for mut at in 1..items.len() {
        while at > 0 && is_less(&items[at], &items[at - 1]) {
            items.swap(at, at - 1);
            at -= 1;
        }
    }
}

fn heapsort<T>(items: &mut [T], is_less: &impl Fn(&T, &T) -> bool) {
    let len = items.len();
    // The first steps build the heap, and the others take its top.
    for step in (0..len + len / 2).rev() {
        let (mut node, end) = step.checked_sub(len).map_or((0, step), |node| (node, len));
        if step < len {
            items.swap(0, step);
        }
        while 2 * node + 1 < end {
            let left = 2 * node + 1;
            let child =
                left + usize::from(left + 1 < end && is_less(&items[left], &items[left + 1]));
            if !is_less(&items[node], &items[child]) {
                break;
            }
            items.swap(node, child);
            node = child;
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    #[test]
    fn it_agrees_with_the_standard_sort() {
        // With few distinct values it falls back to heapsort.
        for (len, shift) in (0..300_u32).flat_map(|len| [(len, 0), (len, 26), (len, 31)]) {
            let mut ours: Vec<_> =
                (0..len).map(|index| (index + len).wrapping_mul(2_654_435_761) >> shift).collect();
            let mut theirs = ours.clone();
            super::sort(&mut ours);
            theirs.sort_unstable();
            assert_eq!(ours, theirs);
        }
    }
}
