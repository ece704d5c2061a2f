//! The ascending engine: the large case of Shallue and Webster (2024), sections 5 and 6.2.
//!
//! For each number of factors d, it builds every cyclic, bound-admissible P from its smallest prime
//! upward, tries each q, and asks the last-prime kernel for r. A row's key is d and its primes up to q.

mod cost;
mod lanes;
mod prefix;

pub(super) use cost::describe;

use super::large::LargeCase;
use crate::search::{Path, Sink, Window};
use prefix::{for_each_preproduct, last_but_one};

pub(super) fn run(large: &LargeCase, sections: Window<'_>, path: Path, sink: &mut Sink) {
    match path {
        Path::Fast => large.kernels.simd.run(lanes::Ascent { large, sections, sink }),
        Path::Plain => for_each_preproduct(large, sections, &mut |prefix, range| {
            let (table, beyond) = last_but_one(range, large);
            table.iter().map(|&q| q.into()).chain(beyond).for_each(|q| prefix.complete(q, large, sink));
        }),
    }
}
