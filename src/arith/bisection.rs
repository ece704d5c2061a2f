//! Bisection of sequences that are not slices.

use std::convert::Infallible;

/// How many of the indices below `end` have a property, which holds up to some index and never after it.
pub fn bisect(end: usize, mut holds: impl FnMut(usize) -> bool) -> usize {
    let Ok(count) = try_bisect::<Infallible>(end, |index| Ok(holds(index)));
    count
}

/// Works as [`bisect`] does, but looking at an index can fail.
pub fn try_bisect<E>(end: usize, mut holds: impl FnMut(usize) -> Result<bool, E>) -> Result<usize, E> {
    let mut below = 0;
    let mut above = end;
    while below < above {
        let middle = below.midpoint(above);
        if holds(middle)? { below = middle + 1 } else { above = middle }
    }
    Ok(below)
}
