//! The factors of many nearby integers, from a sieve (Shallue and Webster, 2024, section 4.2).

use super::OddPrimes;

/// The width of a segment. Its slots fit the second-level cache.
const SEGMENT: u64 = 1 << 16;

/// The product of the first 14 odd primes is above this.
const LIMIT: u64 = 1 << 56;

/// The distinct odd primes that the sieve has found in one number.
#[derive(Clone, Default)]
struct FoundPrimes {
    count: u32,
    primes: [u32; 13],
}

/// Calls `visit` with each of some ascending positive integers below `end`, and its primes,
/// ascending with repeats.
pub fn for_each_factored(numbers: impl Iterator<Item = u64>, end: u64, mut visit: impl FnMut(u64, &[u64])) {
    assert!(end <= LIMIT);
    let sievers: Vec<u64> = OddPrimes::new(0..end.isqrt() + 1).collect();
    let mut numbers = numbers.peekable();
    let mut primes = Vec::new();
    while let Some(&start) = numbers.peek() {
        let batch: Vec<u64> = std::iter::from_fn(|| numbers.next_if(|&n| n - start < SEGMENT)).collect();
        let mut slots = vec![u32::MAX; (batch[batch.len() - 1] - start + 1) as usize];
        (0..).zip(&batch).for_each(|(slot, n)| slots[(n - start) as usize] = slot);
        let mut lists = vec![FoundPrimes::default(); batch.len()];
        for &p in &sievers {
            for &slot in slots.iter().skip((start.next_multiple_of(p) - start) as usize).step_by(p as usize) {
                if let Some(found) = lists.get_mut(slot as usize) {
                    found.primes[found.count as usize] = p as u32;
                    found.count += 1;
                }
            }
        }
        for (n, found) in batch.into_iter().zip(&lists) {
            primes.clear();
            primes.resize(n.trailing_zeros() as usize, 2);
            let mut rest = n >> n.trailing_zeros();
            for p in found.primes[..found.count as usize].iter().map(|&p| u64::from(p)) {
                while rest.is_multiple_of(p) {
                    primes.push(p);
                    rest /= p;
                }
            }
            if rest > 1 {
                primes.push(rest);
            }
            visit(n, &primes);
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn agrees_with_factoring_one_by_one() {
        for (range, step) in [(1..9000, 1), ((1 << 40) - 200_000..1 << 40, 37)] {
            let (numbers, mut seen) = (range.clone().step_by(step), Vec::new());
            super::for_each_factored(numbers.clone(), range.end, |n, primes| seen.push((n, primes.to_vec())));
            assert_eq!(seen, numbers.map(|n| (n, crate::arith::factor(n))).collect::<Vec<_>>());
        }
    }
}
