//! A sort for lists that are short or rarely out of order. The standard one adds 8 KB to a program
//! for each type that it sorts.

/// Heapsort, unless the items are in order already.
pub fn small_sort<T>(items: &mut [T], is_less: impl Fn(&T, &T) -> bool) {
    if items.is_sorted_by(|a, b| !is_less(b, a)) {
        return;
    }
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
        for len in 0..200_u32 {
            let mut ours: Vec<_> =
                (0..len).map(|index| (index + len).wrapping_mul(2_654_435_761) >> 26).collect();
            let mut theirs = ours.clone();
            super::small_sort(&mut ours, u32::lt);
            theirs.sort_unstable();
            assert_eq!(ours, theirs);
        }
    }
}
