//! What all units of a job share.

use std::sync::OnceLock;

use super::groups::Groups;
use super::screen::Screen;
use crate::arith;
use crate::descent::Node;
use crate::pseudoprime::bases::Bases;
use crate::pseudoprime::characters::Wanted;
use crate::search::{FactorCounts, Spec};
use crate::simd::Simd;

pub struct Tables {
    pub bound: u128,
    pub factors: FactorCounts,
    pub screen: Screen,
    /// The shares of a progression that sifting leaves: for primes, and for any cofactor.
    pub prime_share: f64,
    pub cofactor_share: f64,
    /// Every prime but the two largest is below this.
    pub p_end: u64,
    groups: OnceLock<Groups>,
}

impl Tables {
    pub fn new(spec: &Spec, bound: u128, simd: Simd) -> Self {
        let screen = Screen::new(Bases::new(spec), bound, simd);
        let [prime_share, cofactor_share] =
            [Wanted::Primes { order: 2 }, Wanted::Any].map(|wanted| screen.characters.share_left(wanted));
        let p_end = if spec.factors.most > 2 { arith::root(bound, 3) as u64 + 1 } else { 0 };
        Self {
            bound,
            p_end,
            factors: spec.factors,
            screen,
            prime_share,
            cofactor_share,
            groups: OnceLock::new(),
        }
    }

    /// Every second largest prime q is below this.
    pub fn q_end(&self) -> u64 {
        (self.bound - 1).isqrt() as u64 + 1
    }

    pub fn groups(&self) -> &Groups {
        self.groups.get_or_init(|| Groups::new(&self.screen, self.p_end))
    }

    /// The root of an admitted q with its even order.
    pub fn root(&self, q: u64, order: u64) -> Node {
        let may_repeat = q < self.p_end && self.groups().repeating.contains(&q);
        Node::root(q, order, (q - u64::from(!may_repeat)).min(self.p_end), self.bound)
    }
}
