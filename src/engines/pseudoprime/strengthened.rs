//! Turns the condition on strong bases into more bases of the search, which then has fewer primes to try.

use crate::fields::MAX_BASES;
use crate::spec::{Kind, Spec};

/// A definition whose test takes in the bases of `strong_to`. With that condition, it has the same rows and keys.
///
/// A strong pseudoprime to a base passes every other test to it.
pub fn strengthened(spec: &Spec) -> Spec {
    let strong_to = &spec.conditions.strong_to;
    let mut bases = [&spec.bases[..], strong_to].concat();
    bases.sort_unstable();
    bases.dedup();
    if bases.len() > MAX_BASES {
        return spec.clone();
    }
    let is_strong_to_all = bases == *strong_to && !spec.even;
    Spec { kind: if is_strong_to_all { Kind::Strong } else { spec.kind }, bases, ..spec.clone() }
}
