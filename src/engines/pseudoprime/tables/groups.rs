//! The primes up to B^(1/3), which are all that can follow a root, grouped by their signatures.

use crate::arith::OddPrimes;
use crate::engines::allowed::AllowedPrimes;
use crate::engines::bases::OrderSignature;
use crate::engines::descent::OfferedPrimes;
use crate::engines::pseudoprime::screening::screen::Screen;

/// Signatures share a group if they agree in this many bases and, up to this, in their largest σ.
/// Sharing only adds candidates.
const MOST_BASES: usize = 14;
const MOST_TOP: u32 = 5;

pub struct Groups {
    bases: usize,
    /// For each group its ordinary primes, and the others with their even orders.
    ordinary: Vec<Vec<u32>>,
    exceptions: Vec<[Vec<u32>; 2]>,
    /// The primes whose squares can divide a pseudoprime.
    pub repeating: Vec<u64>,
}

impl Groups {
    /// For the allowed primes below `end`. With `odd_orders`, those whose λ_p is odd are exceptions with that, and the rest are left out.
    pub fn new(screen: &Screen, allowed: &AllowedPrimes, end: u64, odd_orders: bool) -> Self {
        assert!(end <= 1 << 31);
        let bases = screen.bases.list.len().min(MOST_BASES);
        let group_of = |p: u64| index(screen.characters.signature(p, &screen.bases), bases);
        // Counting first leaves no vector with room to spare.
        let mut counts = vec![0; (MOST_TOP as usize + 1) << bases];
        OddPrimes::new(0..if odd_orders { 0 } else { end })
            .filter(|&p| screen.bases.admit(p) && allowed.contains(p))
            .for_each(|p| counts[group_of(p)] += 1);
        let mut ordinary: Vec<Vec<u32>> = counts.into_iter().map(Vec::with_capacity).collect();
        let mut exceptions = vec![[Vec::new(), Vec::new()]; ordinary.len()];
        let mut batch = Vec::new();
        // Nearly every store misses the cache, so they are made in batches, in which the misses overlap.
        let mut store =
            |batch: &mut Vec<(usize, u32)>| batch.drain(..).for_each(|(group, p)| ordinary[group].push(p));
        screen.for_each_prime(0..end, None, |p, order| {
            if !allowed.contains(p) {
                return;
            }
            let Some(order) = (if odd_orders { screen.bases.odd_order(p, order) } else { Some(order) })
            else {
                return;
            };
            if order != p - 1 {
                let [primes, orders] = &mut exceptions[group_of(p)];
                primes.push(p as u32);
                return orders.push(order as u32);
            }
            batch.push((group_of(p), p as u32));
            if batch.len() == 1 << 12 {
                store(&mut batch);
            }
        });
        store(&mut batch);
        Self { bases, ordinary, exceptions, repeating: screen.repeating(0..end) }
    }

    /// Every prime of a signature, among others: the ordinary ones, and the exceptions.
    pub fn primes(&self, signature: OrderSignature) -> [OfferedPrimes<'_>; 2] {
        let group = index(signature, self.bases);
        let (ordinary, [primes, orders]) = (&self.ordinary[group], &self.exceptions[group]);
        [OfferedPrimes { primes: ordinary, moduli: None }, OfferedPrimes { primes, moduli: Some(orders) }]
    }
}

fn index(signature: OrderSignature, bases: usize) -> usize {
    (signature.largest.min(MOST_TOP) as usize) << bases | (signature.at_largest % (1 << bases)) as usize
}
