//! The Lucas tests (Baillie and Wagstaff, 1980; Grantham, 2001), where n − ε = d·2^s with d odd.

use std::fmt;

use rug::{Complete, Integer};

use super::kind::{Kind, LucasTest};
use super::parameters::Parameters;
use crate::arith::big;
use crate::arith::lucas::Pair;
use crate::words::joined;

/// A kind that has a Lucas test, with all that the test needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Criterion {
    pub kind: Kind,
    pub parameters: Parameters,
    pub max_d: Option<u64>,
    pub bases: Vec<u64>,
}

impl Criterion {
    pub fn admits(&self, n: &Integer) -> bool {
        let chosen = if n.is_odd() && *n > 1 { self.parameters.choose(n, self.max_d) } else { None };
        let passes_base = |&base: &u64| big::pow_mod(&base.into(), &(n - 1u8).complete(), n) == 1;
        let test = self.kind.definition().lucas_test;
        test.zip(chosen).is_some_and(|(test, (pair, epsilon))| test.is_passed(n, pair, epsilon))
            && self.bases.iter().all(passes_base)
    }
}

impl LucasTest {
    /// Whether an odd n that is prime to QD passes the test.
    pub fn is_passed(self, n: &Integer, pair: Pair, epsilon: i8) -> bool {
        let terms = |k: &Integer| pair.terms(k, Some(n));
        let is = |x: &Integer, value: i128| x.is_congruent(&value.into(), n);
        let index = (n - epsilon).complete();
        let s = big::twos(&index);
        let d = (&index >> s).complete();
        let has_zero_v = |count: u32| (0..count).any(|i| terms(&(&d << i).complete()).1 == 0);
        let (u, v) = terms(&index);
        u == 0
            && match self {
                Self::Lucas => true,
                Self::Inert => epsilon == -1,
                Self::Strong => terms(&d).0 == 0 || has_zero_v(s),
                Self::ExtraStrong => {
                    let (u, v) = terms(&d);
                    u == 0 && (is(&v, 2) || is(&v, -2)) || has_zero_v(s - 1)
                }
                Self::Frobenius => is(&v, if epsilon == 1 { 2 } else { 2 * pair.q }),
            }
    }
}

impl fmt::Display for Criterion {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} with parameters {}", self.kind, self.parameters)?;
        if !self.bases.is_empty() {
            write!(formatter, " and bases {}", joined(&self.bases, ","))?;
        }
        self.max_d.iter().try_for_each(|most| write!(formatter, " and |D| <= {most}"))
    }
}
