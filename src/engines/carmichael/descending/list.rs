//! The cofactors of some nodes, one after another, so that no lane is idle however much their numbers differ.

use crate::engines::descent::{MAX_COFACTOR, MOST_SCANNED, Nodes, PoppedCofactors};
use crate::simd::{BIAS, Lanes, MAX_LANES, Register};

/// The cofactors of a node that are written at once, whether it has them or not. Most have fewer.
const LEAST_RUN: usize = 12;

const NODES: usize = MOST_SCANNED * MAX_LANES;

/// Added before rounding, this gives the floor plus one. Very seldom it gives one more, whose n is beyond B.
const OVER_HALF: f64 = 0.5 + 1e-9;

pub struct CofactorList {
    /// Room for the three columns of a [`ListedCofactors`].
    space: Vec<f64>,
    /// For each node: its number of cofactors plus [`BIAS`], its M, and where its cofactors end.
    counts: [f64; NODES],
    ms: [f64; NODES],
    ends: [usize; NODES],
}

/// The columns fill whole pairs of vectors. What lies beyond `count` means nothing.
pub struct ListedCofactors<'a> {
    pub cofactors: &'a [f64],
    /// The M of each cofactor, rounded.
    pub products: &'a [f64],
    pub spare: &'a mut [f64],
    pub count: usize,
    /// The end of each node's cofactors in the columns.
    pub ends: &'a [usize],
}

impl CofactorList {
    pub fn new() -> Self {
        Self { space: Vec::new(), counts: [0.0; NODES], ms: [0.0; NODES], ends: [0; NODES] }
    }

    /// Takes [`MOST_SCANNED`] vectors of nodes, each with a cofactor and no more than some thousands.
    #[inline(always)]
    pub fn fill<R: Register>(&mut self, nodes: PoppedCofactors<'_>) -> ListedCofactors<'_> {
        let Self { counts, ms, .. } = self;
        for index in 0..MOST_SCANNED {
            let Nodes { x, y, lambda, cofactor, top, .. } = Nodes::from_columns(nodes.vector::<R>(index));
            assert!(top.largest() <= MAX_COFACTOR);
            ((top - cofactor) / lambda + OVER_HALF + BIAS).store(&mut counts[index * Lanes::<R>::COUNT..]);
            (x * y).store(&mut ms[index * Lanes::<R>::COUNT..]);
        }
        let counts = counts[..nodes.count].iter().map(|count| count.to_bits() as u32);
        let count = counts.clone().fold(0, u32::wrapping_add) as usize;

        let run = const { LEAST_RUN.next_multiple_of(R::WIDTH) };
        let [cofactors, products, spare] = columns(&mut self.space, count + run);
        let Nodes { lambda, cofactor, .. } = Nodes::from_columns(nodes.columns());
        let mut end = 0;
        for (node, count) in counts.enumerate() {
            let mut at = end;
            let mut first = cofactor[node];
            let lambda = lambda[node];
            let m = ms[node];
            end += count as usize;
            self.ends[node] = end;
            loop {
                Lanes::<R>::store_progression(first, lambda, &mut cofactors[at..][..run]);
                products[at..][..run].fill(m);
                at += run;
                first += lambda * run as f64;
                if at >= end {
                    break;
                }
            }
        }
        let length = count.next_multiple_of(2 * Lanes::<R>::COUNT);
        let ends = &self.ends[..nodes.count];
        ListedCofactors {
            cofactors: &cofactors[..length],
            products: &products[..length],
            spare: &mut spare[..length],
            count,
            ends,
        }
    }
}

/// Three columns of at least a length, in whole pairs of vectors that start on a cache line.
#[inline(always)]
fn columns(space: &mut Vec<f64>, length: usize) -> [&mut [f64]; 3] {
    const LINE: usize = 64 / size_of::<f64>();
    let length = length.next_multiple_of(2 * MAX_LANES);
    space.resize(space.len().max(3 * length + LINE), 1.0);
    let start = space.as_ptr().align_offset(64) % LINE;
    let (first, rest) = space[start..].split_at_mut(length);
    let (second, third) = rest.split_at_mut(length);
    [first, second, third]
}
