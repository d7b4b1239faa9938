//! Memory that a thread keeps from tile to tile, so that a step allocates nothing.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut, Range};
use std::thread::LocalKey;

/// The numbers in a cache line.
pub(crate) const CACHE_LINE: usize = 8;
/// A larger loan is for output, and is not worth keeping.
const LARGEST_KEPT_LOAN: usize = 1 << 20;

type Spare<T> = RefCell<Vec<Vec<T>>>;

thread_local! {
    static NUMBERS: Spare<f64> = const { RefCell::new(Vec::new()) };
    static LOANS: Spare<f64> = const { RefCell::new(Vec::new()) };
    static BITS: Spare<u128> = const { RefCell::new(Vec::new()) };
}

/// Lends `count` numbers with stale contents, from the start of a cache line. Calls may be nested.
pub(crate) fn with_numbers<R>(count: usize, work: impl FnOnce(&mut [f64]) -> R) -> R {
    lend(&NUMBERS, count + CACHE_LINE, |numbers| {
        let aligned = aligned(numbers, count);
        work(&mut numbers[aligned])
    })
}

/// Such numbers for as long as it lives.
pub(crate) struct Loan {
    memory: Vec<f64>,
    aligned: Range<usize>,
}

impl Loan {
    pub(crate) fn new(count: usize) -> Self {
        let memory = take(&LOANS, count + CACHE_LINE);
        Self { aligned: aligned(&memory, count), memory }
    }
}

impl Deref for Loan {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        &self.memory[self.aligned.clone()]
    }
}

impl DerefMut for Loan {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.memory[self.aligned.clone()]
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        if self.memory.len() <= LARGEST_KEPT_LOAN {
            LOANS.with_borrow_mut(|spare| spare.push(std::mem::take(&mut self.memory)));
        }
    }
}

/// Lends `count` cleared rows of marks.
pub(crate) fn with_bits<R>(count: usize, work: impl FnOnce(&mut [u128]) -> R) -> R {
    lend(&BITS, count, |bits| {
        bits.fill(0);
        work(bits)
    })
}

/// The first `count` numbers from the start of a cache line.
pub(crate) fn aligned(numbers: &[f64], count: usize) -> Range<usize> {
    let padding = numbers.as_ptr().align_offset(size_of::<[f64; CACHE_LINE]>()) % CACHE_LINE;
    padding..padding + count
}

fn take<T: Clone + Default>(spare: &'static LocalKey<Spare<T>>, count: usize) -> Vec<T> {
    let memory = spare.with_borrow_mut(Vec::pop).filter(|memory| memory.len() >= count);
    memory.unwrap_or_else(|| vec![T::default(); count])
}

fn lend<T: Clone + Default, R>(
    spare: &'static LocalKey<Spare<T>>,
    count: usize,
    work: impl FnOnce(&mut [T]) -> R,
) -> R {
    let mut memory = take(spare, count);
    let result = work(&mut memory[..count]);
    spare.with_borrow_mut(|spare| spare.push(memory));
    result
}
