//! Scanning by trial division, for nodes with small limits. It gives the S of a cofactor c = S·r, and r − ε
//! must divide M·S − 1. Multiplications set its speed. Exact for c below 2^48.

use std::sync::LazyLock;

use super::list::{CofactorList, ListedCofactors};
use crate::arith::OddPrimes;
use crate::engines::carmichael::completion::factor_halves;
use crate::engines::carmichael::large::LargeCase;
use crate::engines::descent::{Cofactors, MOST_SCANNED, Nodes};
use crate::search::Sink;
use crate::simd::{self, Lanes, Register, SmallPrimes, vectorized};

/// The ends of the classes of nodes that are scanned in this way. Most end a group of [`SmallPrimes`].
pub const CLASS_ENDS: [u32; CLASSES] = [6, 12, 18, 24, 44, 68, 104, 150, 230, 338, 480];
pub const CLASSES: usize = 11;

static PRIMES: LazyLock<[SmallPrimes; CLASSES]> = LazyLock::new(|| {
    std::array::from_fn(|class| {
        SmallPrimes::new(OddPrimes::new(0..CLASS_ENDS[class].into()).map(|p| p as i32))
    })
});

pub fn primes(class: usize) -> &'static SmallPrimes {
    &PRIMES[class]
}

/// Tests all cofactors of up to [`MOST_SCANNED`] vectors of nodes, and returns their number.
#[inline(always)]
pub fn scan<R: Register>(
    class: usize,
    nodes: &mut Cofactors,
    list: &mut CofactorList,
    least_q: u64,
    large: &LargeCase,
    sink: &mut Sink,
) -> u64 {
    let nodes = nodes.pop_vectors::<R>(MOST_SCANNED);
    let ListedCofactors { cofactors, products, spare: parts, count, ends } = list.fill::<R>(nodes);
    primes(class).parts_of::<R>(cofactors, parts);

    // A small r may be among the primes. Then c = S, which passes.
    let least_r = if least_q < u64::from(CLASS_ENDS[class]) { 0.0 } else { least_q as f64 };
    let columns = cofactors.chunks_exact(Lanes::<R>::COUNT).zip(products.chunks_exact(Lanes::<R>::COUNT));
    for (index, ((c, m), s)) in columns.zip(parts.chunks_exact(Lanes::<R>::COUNT)).enumerate() {
        let c = Lanes::<R>::load(c);
        let m = Lanes::load(m);
        let s = Lanes::load(s);
        // This asks whether (c − εS)/S divides M·S − 1.
        let passed = simd::may_divide(c.sub_product(s, f64::from(large.sign)), m.mul_add(s, -1.0) * s);
        if passed.any() {
            let places =
                (passed & (s * least_r).less(c)).lanes().map(|lane| index * Lanes::<R>::COUNT + lane);
            for place in places.filter(|&place| place < count) {
                let node = ends.partition_point(|&end| end <= place);
                let Nodes { x, y, limit, .. } =
                    Nodes::from_columns(nodes.columns().map(|column| column[node] as u64));
                settle::<R>([x, y], cofactors[place] as u64, limit, least_q, large, sink);
            }
        }
    }
    count as u64
}

/// Records M·c if c is S·r with no prime of S above the limit, and Korselt's criterion holds for c's primes.
#[inline(never)]
pub fn settle<R: Register>(
    halves: [u64; 2],
    c: u64,
    limit: u64,
    least_q: u64,
    large: &LargeCase,
    sink: &mut Sink,
) {
    let m = u128::from(halves[0]) * u128::from(halves[1]);
    let n = m * u128::from(c);
    let passes = |p: u64| (n - large.sign).is_multiple_of((p - large.sign).into());
    let mut r = c;
    let mut untried = large.primes.within(0..limit + 1);
    let mut small = Vec::new();
    while let Some(index) = vectorized!(R, simd::first_divisor::<R>(r, untried, (r / least_q).min(r.isqrt())))
    {
        let p = u64::from(untried[index]);
        if !passes(p) {
            return;
        }
        small.push(u128::from(p));
        r /= p;
        untried = &untried[index + 1..];
    }
    if r > least_q && passes(r) {
        large.offer(
            m * u128::from(c / r),
            r.into(),
            || [factor_halves::<R>(halves, large), small].concat(),
            sink,
        );
    }
}
