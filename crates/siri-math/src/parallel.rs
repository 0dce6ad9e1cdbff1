//! Work that runs on one thread or many, with the same result.
//!
//! The work is called through a pointer, so that rayon's machinery is compiled once and not for
//! every caller. Each piece should therefore take a microsecond or more.

use std::sync::Mutex;

use rayon::prelude::*;

/// `work(0)`, `work(1)`, … in order, on the current rayon pool if `parallel`.
pub fn map<T: Send>(
    count: usize,
    parallel: bool,
    work: impl Fn(usize) -> T + Send + Sync,
) -> Vec<T> {
    const UNSHARED: &str = "each slot is filled once, by one thread";
    let mut slots = Vec::new();
    slots.resize_with(count, || Mutex::new(None));
    for_each(count, parallel, &|index| {
        let result = work(index);
        *slots[index].lock().expect(UNSHARED) = Some(result);
    });
    slots.into_iter().map(|slot| slot.into_inner().ok().flatten().expect(UNSHARED)).collect()
}

/// The same, with each piece of work given its own item to change.
pub fn map_mut<Item: Send, T: Send>(
    items: &mut [Item],
    parallel: bool,
    work: impl Fn(usize, &mut Item) -> T + Send + Sync,
) -> Vec<T> {
    let items: Vec<Mutex<&mut Item>> = items.iter_mut().map(Mutex::new).collect();
    map(items.len(), parallel, |index| {
        work(index, &mut items[index].lock().expect("each item is locked once"))
    })
}

fn for_each(count: usize, parallel: bool, work: &(dyn Fn(usize) + Sync)) {
    // A pool of one would only move the work, and its memory, to another thread.
    if parallel && rayon::current_num_threads() > 1 {
        (0..count).into_par_iter().for_each(work);
    } else {
        (0..count).for_each(work);
    }
}

#[test]
fn results_keep_their_order_and_items_their_changes() {
    for parallel in [false, true] {
        let mut items: Vec<usize> = (0..100).collect();
        let before =
            map_mut(&mut items, parallel, |index, item| std::mem::replace(item, 2 * index));
        assert!((0..100).all(|index| before[index] == index && items[index] == 2 * index));
    }
}
