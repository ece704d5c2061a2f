//! The descending engine: the [descent](crate::engines::descent) from q, the second largest prime.
//!
//! A row's key is its primes from q downward. `docs/algorithms.md` has the proofs.

mod audit;
mod cost;
mod factor_counts;
mod list;
mod lucas;
mod plain;
mod rule;
mod three_factors;
mod trial;

pub(super) use cost::DescentCosts;

use super::large::{DESCENDING, LargeCase};
use crate::arith::OddPrimes;
use crate::engines::bases::OrderSignature;
use crate::engines::descent::{Flow, Node};
use crate::search::{Path, Sink, Window};
use crate::simd::{Kernel, Register};
use rule::Korselt;

pub(super) fn run(large: &LargeCase, sections: Window<'_>, path: Path, sink: &mut Sink) {
    let Some(window) = sections.child(DESCENDING) else { return };
    match path {
        Path::Fast => {
            plain::above_roots(window, large, sink);
            large.kernels.simd.run(DescentKernel { large, window, sink });
        }
        Path::Plain => audit::run(window, large, sink),
    }
}

/// The roots that a window touches, each with its signature and with what the window shows of it. Roots of one
/// signature come together, so that they fill vectors.
fn roots<'a>(
    window: Window<'a>,
    large: &LargeCase,
) -> impl Iterator<Item = (OrderSignature, Node, Window<'a>)> {
    let primes = OddPrimes::new(window.children_below(large.q_limit()));
    let mut primes: Vec<_> = primes.filter_map(|q| Some((large.allowed.signature(q)?, q))).collect();
    primes.sort_unstable();
    primes
        .into_iter()
        .filter_map(move |(signature, q)| Some((signature, plain::root(q, large)?, window.child(q)?)))
}

struct DescentKernel<'a> {
    large: &'a LargeCase,
    window: Window<'a>,
    sink: &'a mut Sink,
}

impl Kernel for DescentKernel<'_> {
    type Output = ();

    fn run<R: Register>(self) {
        let Self { large, window, sink } = self;
        let least_q = window.children().start.max(3);
        let mut flow = Flow::<R, _>::new(Korselt::new(large, least_q, sink), large.bound, least_q);
        for (signature, root, window) in roots(window, large) {
            // A root can have few cofactors only if the job's divisor is a part of it.
            if large.divisor.is_some() && window.is_whole() && root.fits_lanes() {
                flow.scan_or_descend(&root, signature);
            } else {
                flow.descend(&root, signature, window);
            }
        }
        flow.finish();
    }
}
