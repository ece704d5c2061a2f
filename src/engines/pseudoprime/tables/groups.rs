//! The primes that can follow a root, grouped by their signatures.

use std::ops::Range;

use crate::arith::OddPrimes;
use crate::engines::allowed::AllowedPrimes;
use crate::engines::bases::OrderSignature;
use crate::engines::descent::OfferedPrimes;
use crate::engines::pseudoprime::screening::screen::OrderScreen;
use crate::shared_table::{Ingredients, SharedTable};

/// Signatures share a group if they agree in this many bases and, up to this, in their largest σ.
/// Sharing only adds candidates.
const MOST_BASES: usize = 14;
const MOST_TOP: u32 = 5;

/// Screening needs wide pieces.
const PIECE_WIDTH: u64 = 1 << 24;

pub struct Groups {
    bases: usize,
    /// The ordinary primes of each group, and then the other primes with their even orders.
    ordinary: Vec<Vec<u32>>,
    exceptions: Vec<[Vec<u32>; 2]>,
    /// The primes whose squares can divide a pseudoprime.
    pub repeating: Vec<u64>,
}

/// The allowed primes below an end, and how they are sorted into groups.
pub struct Grouping<'a> {
    pub screen: &'a OrderScreen,
    pub allowed: &'a AllowedPrimes,
    pub end: u64,
    /// If so, the primes whose λ_p is odd are exceptions with that order, and the rest are left out.
    pub odd_orders: bool,
}

/// The primes of a range, each after its group.
#[derive(Default)]
struct GroupedPrimes {
    ordinary: Vec<[u32; 2]>,
    /// Each also has its order.
    exceptions: Vec<[u32; 3]>,
    repeating: Vec<u64>,
}

/// The groups of one [`Grouping`], once they have been asked for.
#[derive(Default)]
pub struct LazyGroups {
    sizes: SharedTable<Vec<usize>, Vec<u32>>,
    groups: SharedTable<Groups, GroupedPrimes>,
}

impl LazyGroups {
    #[inline]
    pub fn get(&self, grouping: &Grouping<'_>) -> &Groups {
        let source = |name| Ingredients { name, range: 0..grouping.end, piece_width: PIECE_WIDTH };
        // Counting first leaves no list with room to spare.
        let sizes = self.sizes.get(
            source("the sizes of groups of primes"),
            || vec![0; (MOST_TOP as usize + 1) << grouping.bases()],
            |range| grouping.groups_in(range),
            |sizes, groups| groups.into_iter().for_each(|group| sizes[group as usize] += 1),
        );
        let empty = || Groups {
            bases: grouping.bases(),
            ordinary: sizes.iter().map(|&size| Vec::with_capacity(size)).collect(),
            exceptions: vec![[Vec::new(), Vec::new()]; sizes.len()],
            repeating: Vec::new(),
        };
        self.groups.get(
            source("primes with their orders"),
            empty,
            |range| grouping.piece(range),
            Groups::join,
        )
    }
}

impl Grouping<'_> {
    fn bases(&self) -> usize {
        self.screen.bases.list.len().min(MOST_BASES)
    }

    fn group_of(&self, p: u64) -> u32 {
        index(self.screen.characters.signature(p, &self.screen.bases), self.bases()) as u32
    }

    /// The group of each prime of a range that may be ordinary.
    fn groups_in(&self, range: Range<u64>) -> Vec<u32> {
        let primes = OddPrimes::new(if self.odd_orders { 0..0 } else { range });
        primes
            .filter(|&p| self.screen.bases.admit(p) && self.allowed.contains(p))
            .map(|p| self.group_of(p))
            .collect()
    }

    fn piece(&self, range: Range<u64>) -> GroupedPrimes {
        assert!(range.end <= 1 << 31);
        let mut piece =
            GroupedPrimes { repeating: self.screen.repeating(range.clone()), ..GroupedPrimes::default() };
        self.screen.for_each_prime(range, None, |p, even_order| {
            let order =
                if self.odd_orders { self.screen.bases.odd_order(p, even_order) } else { Some(even_order) };
            match order.filter(|_| self.allowed.contains(p)) {
                Some(order) if order == p - 1 => piece.ordinary.push([self.group_of(p), p as u32]),
                Some(order) => piece.exceptions.push([self.group_of(p), p as u32, order as u32]),
                None => {}
            }
        });
        piece
    }
}

impl Groups {
    fn join(&mut self, piece: GroupedPrimes) {
        for [group, p] in piece.ordinary {
            self.ordinary[group as usize].push(p);
        }
        for [group, p, order] in piece.exceptions {
            let [primes, orders] = &mut self.exceptions[group as usize];
            primes.push(p);
            orders.push(order);
        }
        self.repeating.extend(piece.repeating);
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
