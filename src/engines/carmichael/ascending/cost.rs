//! A model of the ascending engine's time, for cutting it into units: it counts the preproducts Pq.
//!
//! A unit is a run of consecutive prefixes. As in section 6.2 these are cut at about half depth, since
//! that is where they become light; a prefix that is heavier than a unit is cut deeper.

use std::ops::Range;

use super::prefix::{Prefix, factor_counts};
use crate::engines::carmichael::large::LargeCase;
use crate::engines::cutting::{CostGrid, CostTree, Cutter, OwnWork, Weight};
use crate::search::Window;

/// Seconds for each Pq and each shorter prefix, which give the total within 10% on a Zen 5 core at 10^13.
const PREPRODUCT: f64 = 12e-9;
const PREFIX: f64 = 100e-9;

/// About this share of the extensions of a prefix are cyclic.
const CYCLIC: f64 = 0.8;

/// For each number of missing primes from 2 up, the cost below a prefix by its room B/P and its largest prime.
struct PrefixCosts(Vec<CostGrid>);

pub fn describe(large: &LargeCase) -> impl Fn(&mut Cutter<'_>) {
    let model = PrefixCosts::new(large);
    move |cutter| {
        for d in factor_counts(large) {
            cutter.add_node(
                &CostedPrefixes { model: &model, large },
                &mut vec![d],
                &Prefix::empty(d),
                Window::WHOLE,
            );
        }
    }
}

impl PrefixCosts {
    fn new(large: &LargeCase) -> Self {
        let mut model = Self(Vec::new());
        for missing in 2..=factor_counts(large).max().unwrap_or(0) as u32 {
            let surface = CostGrid::new(large.bound as f64, |room| {
                let most = libm::pow(room, 1.0 / f64::from(missing));
                let mut sum = 0.0;
                let costs = CostGrid::grid(large.q_limit() as f64).rev().map(|(p, count)| {
                    let above = sum;
                    sum += if p <= most { count * model.extension(missing, room, p) } else { 0.0 };
                    above
                });
                let mut column: Vec<f64> = costs.collect();
                column.reverse();
                column
            });
            model.0.push(surface);
        }
        model
    }

    /// The cost of extending a prefix by p, with all below it.
    fn extension(&self, missing: u32, room: f64, p: f64) -> f64 {
        if missing == 2 { PREPRODUCT } else { PREFIX + CYCLIC * self.0[missing as usize - 3].at(room / p, p) }
    }
}

/// The model, for the prefixes of one search.
struct CostedPrefixes<'a> {
    model: &'a PrefixCosts,
    large: &'a LargeCase,
}

impl CostTree for CostedPrefixes<'_> {
    type Node = Prefix;

    fn weight(&self, prefix: &Prefix) -> Weight {
        let room = self.large.bound as f64 / prefix.product as f64;
        match prefix.missing {
            1 => Weight { seconds: PREPRODUCT, feared_seconds: 0.0 },
            missing => {
                let seconds =
                    PREFIX + CYCLIC * self.model.0[missing as usize - 2].at(room, prefix.largest as f64);
                Weight { seconds, feared_seconds: if prefix.product == 1 { f64::MAX } else { seconds } }
            }
        }
    }

    fn own_work(&self, _: &Prefix) -> OwnWork {
        OwnWork { seconds: PREFIX, blocks: 1 }
    }

    fn children(&self, prefix: &Prefix) -> (Range<u64>, impl Fn(f64) -> f64) {
        let room = self.large.bound as f64 / prefix.product as f64;
        (prefix.next_primes(0..u64::MAX, self.large), move |p| self.model.extension(prefix.missing, room, p))
    }

    fn child(&self, prefix: &Prefix, p: u64) -> Option<Prefix> {
        prefix.extend(p, self.large.sign)
    }
}
