//! Memory that a thread keeps from tile to tile, so that a step allocates nothing.

use std::cell::RefCell;
use std::thread::LocalKey;

const CACHE_LINE: usize = 64;

type Spare<T> = RefCell<Vec<Vec<T>>>;

thread_local! {
    static NUMBERS: Spare<f64> = const { RefCell::new(Vec::new()) };
    static PLACES: Spare<usize> = const { RefCell::new(Vec::new()) };
    static BITS: Spare<u128> = const { RefCell::new(Vec::new()) };
}

/// Lends `count` numbers with stale contents, from the start of a cache line. Calls may be nested.
pub(crate) fn with_numbers<R>(count: usize, work: impl FnOnce(&mut [f64]) -> R) -> R {
    lend(&NUMBERS, count + CACHE_LINE, |numbers| {
        let padding = numbers.as_ptr().align_offset(CACHE_LINE).min(CACHE_LINE);
        work(&mut numbers[padding..][..count])
    })
}

/// Lends `count` cleared rows of marks.
pub(crate) fn with_bits<R>(count: usize, work: impl FnOnce(&mut [u128]) -> R) -> R {
    lend(&BITS, count, |bits| {
        bits.fill(0);
        work(bits)
    })
}

/// Lends room for `count` places.
pub(crate) fn with_places<R>(count: usize, work: impl FnOnce(&mut [usize]) -> R) -> R {
    lend(&PLACES, count, work)
}

fn lend<T: Clone + Default, R>(
    spare: &'static LocalKey<Spare<T>>,
    count: usize,
    work: impl FnOnce(&mut [T]) -> R,
) -> R {
    let mut memory = spare.with_borrow_mut(Vec::pop).unwrap_or_default();
    if memory.len() < count {
        memory = vec![T::default(); count];
    }
    let result = work(&mut memory[..count]);
    spare.with_borrow_mut(|spare| spare.push(memory));
    result
}
