//! Lists the near misses of a span from their definition, with no screening and with the plain wheel.

use std::collections::BTreeSet;
use std::ops::Range;

use super::tree::{COFACTORS_PER_NODE, PlainTree};
use crate::arith::{self, OddPrimes};
use crate::engines::pseudoprime::near_miss::{NearMissDefinition, SMOOTH_POWERS};
use crate::search::{NearMiss, Span};

/// Lists the near misses of a span. For the roots that are `unscreened`, only pairs count.
pub fn list(
    tree: &PlainTree,
    definition: &NearMissDefinition,
    span: &Span,
    roots: Range<u64>,
    unscreened: &[Range<u64>],
) -> BTreeSet<NearMiss> {
    let mut found = BTreeSet::new();
    let halves = OddPrimes::new(roots.clone()).filter(|&q| tree.bases.admit(q)).map(|q| q / 2);
    arith::for_each_factored(halves, roots.end / 2 + 1, |half, primes| {
        let q = 2 * half + 1;
        let partners = definition.partners(q);
        let mut try_partners = |part: arith::Progression| {
            found.extend(part.terms().filter_map(|r| definition.pair(q, r, span)));
        };
        if partners.len() <= COFACTORS_PER_NODE {
            try_partners(partners);
        } else {
            tree.characters.spin(partners, tree.bases.signature(q), &mut try_partners);
        }
        if unscreened.iter().any(|range| range.contains(&q)) {
            return;
        }
        found.extend(definition.square(q));
        for ell in primes.iter().copied().filter(|&p| p >= 11).chain(SMOOTH_POWERS) {
            found.extend((1..=2).map_while(|bases| definition.power(q, ell, bases)));
        }
    });
    found
}
