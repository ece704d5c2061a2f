//! Chooses how to find the large primes r of one even order e that can divide a row.
//!
//! The cofactor of r is one of M = 1 + e, 1 + 2e, ... Each M limits r to B/M, and to the class M⁻¹ modulo the even orders
//! of its own primes, which leaves few unless M is a prime. So the first few M are taken one by one, and the rest together.

use super::filter;
use super::generator::Generator;
use crate::arith::{self, Progression};
use crate::engines::pseudoprime::factoring::factor;
use crate::engines::pseudoprime::tables::Tables;
use crate::simd::EXACT;

/// Rough seconds for thinning by one M, for starting on a progression, and for each of its terms: in the lanes, and
/// beyond them for the base 2 and for others.
pub const THINNING: f64 = 1.5e-6;
pub const START: f64 = 4e-7;
pub const TERM: f64 = 0.8e-9;
const WIDE_TERM_OF_TWO: f64 = 2.5e-9;
const WIDE_TERM: f64 = 1e-8;

/// A progression that is tested term by term, or given to the filter.
#[derive(Clone, Copy)]
pub struct Cover {
    pub candidates: Progression,
    pub by_filter: bool,
    pub cost: f64,
}

pub struct CoverPlanner<'a> {
    pub tables: &'a Tables,
    pub generator: &'a Generator,
    pub e: u64,
    /// The sizes of the numbers that the filter would take.
    pub bits: &'a [f64],
}

impl CoverPlanner<'_> {
    /// The cheaper way for the terms of a progression up to B/M.
    pub fn cover(&self, all: Progression, m: u64) -> Cover {
        let candidates = Progression { last: all.last.min((self.tables.bound - 1) / u128::from(m)), ..all };
        let wide = (1.0 - EXACT / candidates.last as f64).max(0.0);
        let wide_term = if self.generator.root == 2 { WIDE_TERM_OF_TWO } else { WIDE_TERM };
        let term = TERM + wide * wide_term;
        let stepping = START + term * candidates.len() as f64;
        let filtering = match self.bits {
            [] => f64::INFINITY,
            bits => bits.iter().map(|&bits| filter::cost(bits, candidates)).sum(),
        };
        Cover { candidates, by_filter: filtering < stepping, cost: stepping.min(filtering) }
    }

    /// The cheapest covers that cover a progression, if no more than `most` M are taken by themselves.
    pub fn plan(&self, all: Progression, most: u64) -> Vec<Cover> {
        let mut covers = Vec::new();
        let mut spent = 0.0;
        // The covers that are kept, the cover for the rest, and the cost of them all.
        let mut best = (0, self.cover(all, 1 + self.e), f64::INFINITY);
        for (j, m) in (1..).map(|j: u64| (j, 1 + j * self.e)) {
            let rest = self.cover(all, m);
            if spent + rest.cost < best.2 {
                best = (covers.len(), rest, spent + rest.cost);
            }
            // The next M takes a share of about 1/j from the rest.
            if j > most || spent >= best.2 || rest.cost < 2.0 * THINNING * j as f64 {
                break;
            }
            let cover = self.thinned(rest.candidates, m).map(|candidates| self.cover(candidates, m));
            spent += cover.map_or(0.0, |cover| cover.cost);
            covers.extend(cover);
        }
        covers.truncate(best.0);
        covers.push(best.1);
        covers
    }

    /// The terms that can go with M, if there are any.
    fn thinned(&self, all: Progression, m: u64) -> Option<Progression> {
        let screen = &self.tables.screen;
        let mut lambda = 1;
        for p in arith::distinct(&factor(m.into(), screen.simd)).into_iter().map(|p| p as u64) {
            let order = screen.bases.admit(p).then(|| screen.even_order(p))?;
            // The primes of a strong pseudoprime have one signature.
            if screen.bases.strong && order.trailing_zeros() != self.e.trailing_zeros() {
                return None;
            }
            lambda = arith::lcm(lambda, order.into());
        }
        all.in_class(arith::inverse(m.into(), lambda)?, lambda).filter(|terms| terms.start <= terms.last)
    }
}
