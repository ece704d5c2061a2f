//! The primes up to B^(1/3), which are all that can follow a root, grouped by their signatures.

use super::screen::Screen;
use crate::arith::OddPrimes;
use crate::descent::Primes;
use crate::pseudoprime::bases::Signature;

/// Signatures share a group if they agree in this many bases and, up to this, in their largest σ.
/// Sharing only adds candidates.
const MOST_BASES: usize = 14;
const MOST_TOP: u32 = 5;

#[derive(Clone, Default)]
struct Group {
    ordinary: Vec<u32>,
    /// The other primes, and their even orders.
    exceptions: [Vec<u32>; 2],
}

pub struct Groups {
    bases: usize,
    groups: Vec<Group>,
    /// The primes whose squares can divide a pseudoprime.
    pub repeating: Vec<u64>,
}

impl Groups {
    /// For the primes below `end`.
    pub fn new(screen: &Screen, end: u64) -> Self {
        assert!(end <= 1 << 31);
        let bases = screen.bases.list.len().min(MOST_BASES);
        let group_of = |p: u64| index(screen.characters.signature(p, &screen.bases), bases);
        // Counting first leaves no vector with room to spare.
        let mut counts = vec![0; (MOST_TOP as usize + 1) << bases];
        OddPrimes::new(0..end).filter(|&p| screen.bases.admit(p)).for_each(|p| counts[group_of(p)] += 1);
        let empty = |count: usize| Group { ordinary: Vec::with_capacity(count), ..Group::default() };
        let mut groups: Vec<Group> = counts.into_iter().map(empty).collect();
        screen.for_each_prime(0..end, |p, order| {
            let Group { ordinary, exceptions: [primes, orders] } = &mut groups[group_of(p)];
            if order == p - 1 {
                ordinary.push(p as u32);
            } else {
                primes.push(p as u32);
                orders.push(order as u32);
            }
        });
        Self { bases, groups, repeating: screen.repeating(0..end) }
    }

    /// Every prime of a signature, among others: the ordinary ones, and the exceptions.
    pub fn primes(&self, signature: Signature) -> [Primes<'_>; 2] {
        let Group { ordinary, exceptions: [primes, orders] } = &self.groups[index(signature, self.bases)];
        [Primes { primes: ordinary, moduli: None }, Primes { primes, moduli: Some(orders) }]
    }
}

fn index(signature: Signature, bases: usize) -> usize {
    (signature.top.min(MOST_TOP) as usize) << bases | (signature.at_top % (1 << bases)) as usize
}
