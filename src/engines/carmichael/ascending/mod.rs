//! The ascending engine for Carmichael and Lucas–Carmichael numbers. A row's key is its number of factors d, and its
//! primes up to q.
//!
//! A whole table follows the large case of Shallue and Webster (2024), sections 5 and 6.2, as printed. For each d it
//! builds every cyclic, bound-admissible P from its smallest prime upward, tries each q, and asks the last-prime kernel
//! for r. A narrower table walks the same tree with the look ahead of the [`Ascent`].

mod cost;
mod lanes;
mod prefix;
mod rule;

pub(super) use cost::describe;

use super::large::LargeCase;
use crate::engines::ascent::Ascent;
use crate::search::{Path, Sink, Window};
use crate::simd::Simd;
use crate::spec::Spec;
use prefix::{for_each_preproduct, last_but_one};
use rule::KorseltModuli;

/// The search of the large case with a look ahead.
pub fn ascent(spec: &Spec, crossover: u64, simd: Simd) -> Ascent {
    let sign = spec.kind.family().sign().expect("the kind has a sign");
    Ascent::new(spec, KorseltModuli::new(sign, spec.bound.expect("it has a bound"), crossover), simd)
}

pub(super) fn run(large: &LargeCase, sections: Window<'_>, path: Path, sink: &mut Sink) {
    match path {
        Path::Fast => large.kernels.simd.run(lanes::PaperKernel { large, sections, sink }),
        Path::Plain => for_each_preproduct(large, sections, &mut |prefix, range| {
            let (table, beyond) = last_but_one(range, large);
            table.iter().map(|&q| q.into()).chain(beyond).for_each(|q| prefix.complete(q, large, sink));
        }),
    }
}
