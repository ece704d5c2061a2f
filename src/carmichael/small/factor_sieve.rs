//! The factors of consecutive integers, from a sieve (Shallue and Webster, 2024, section 4.2).

use std::ops::Range;

use crate::arith::OddPrimes;

const SEGMENT: u64 = 1 << 12;

/// Calls `visit` with each positive integer of a range, in order, and its primes, ascending with repeats.
pub fn for_each_factored(range: Range<u64>, mut visit: impl FnMut(u64, &[u64])) {
    let sievers: Vec<u64> = std::iter::once(2).chain(OddPrimes::new(0..range.end.isqrt() + 1)).collect();
    let mut lists = vec![Vec::new(); SEGMENT.min(range.end.saturating_sub(range.start)) as usize];
    for start in range.clone().step_by(SEGMENT as usize) {
        let end = range.end.min(start + SEGMENT);
        for &p in &sievers {
            for power in std::iter::successors(Some(p), |power| Some(power * p)).take_while(|&power| power < end) {
                for n in (start.next_multiple_of(power)..end).step_by(power as usize) {
                    lists[(n - start) as usize].push(p);
                }
            }
        }
        for (n, primes) in (start..end).zip(&mut lists) {
            let rest = n / primes.iter().product::<u64>();
            primes.extend((rest > 1).then_some(rest));
            visit(n, primes);
            primes.clear();
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn agrees_with_factoring_one_by_one() {
        for range in [1..9000, (1 << 32) - 5000..1 << 32] {
            let mut seen = Vec::new();
            super::for_each_factored(range.clone(), |n, primes| seen.push((n, primes.to_vec())));
            assert_eq!(seen, range.map(|n| (n, crate::arith::factor(n))).collect::<Vec<_>>());
        }
    }
}
