//! Turns conditions on the Jacobi symbols (D/n) into conditions on (n/p) for single primes p.
//!
//! Write D = u·∏ p*, where p* = ±p ≡ 1 (mod 4) and u = ±2^a. Then (D/n) = (u/n)·∏ (n/p). So once the class of n modulo
//! a small period is fixed, a D with one new prime gives that prime's symbol, and a D with none may be impossible.

use std::collections::BTreeMap;

use crate::arith::lucas::symbol;
use crate::arith::{factor, jacobi, prime_powers};
use crate::spec::Parameters;

/// A larger |D| is not factored, and so gives no condition.
const MOST_FACTORED: u64 = 1 << 40;

/// (n/p) = sign, by p.
pub type Signs = BTreeMap<u64, i8>;

/// Necessary conditions on an odd n.
#[derive(Clone)]
pub struct Symbols {
    /// 1, 3 or 8.
    pub period: u64,
    /// The symbols for each class of n modulo the period, or None for a class in which no n lies.
    pub classes: Vec<Option<Signs>>,
}

impl Symbols {
    /// No conditions yet, with the period under which each D of the parameters has at most one new prime.
    pub fn new(parameters: Parameters) -> Self {
        let period = match parameters {
            Parameters::Selfridge => 1,
            Parameters::BaillieOdd => 3,
            Parameters::Baillie => 8,
            Parameters::Fixed(pair) if pair.p % 2 != 0 => 1,
            Parameters::Fixed(_) => 8,
        };
        Self {
            period,
            classes: (0..period).map(|class| (period < 8 || class % 2 == 1).then(Signs::new)).collect(),
        }
    }

    /// Adds the condition (d/n) = sign.
    pub fn require(&mut self, d: i128, sign: i8) {
        let Some(size) = u64::try_from(d.abs()).ok().filter(|&size| size < MOST_FACTORED) else { return };
        let powers = prime_powers(&factor(size)).collect::<Vec<_>>();
        let primes: Vec<u64> =
            powers.iter().filter(|&&(p, e)| p > 2 && e % 2 == 1).map(|&(p, _)| p).collect();
        let starred = primes.iter().map(|p| if p % 4 == 1 { 1 } else { -1 }).product::<i128>();
        let unit = (d.signum() * starred) << (size.trailing_zeros() % 2);
        assert!(unit == 1 || self.period == 8, "an odd P gives D ≡ 1 (mod 4)");
        for (class, slot) in (0..).zip(&mut self.classes) {
            let Some(signs) = slot else { continue };
            let known =
                |p: u64| if p == self.period { Some(jacobi(class, p)) } else { signs.get(&p).copied() };
            let unknown: Vec<u64> = primes.iter().copied().filter(|&p| known(p).is_none()).collect();
            let of_unit = if unit == 1 { 1 } else { symbol(unit, class.into()) };
            let product = of_unit * primes.iter().filter_map(|&p| known(p)).product::<i8>();
            match unknown[..] {
                _ if product == 0 => *slot = None,
                [] if product != sign => *slot = None,
                [p] => {
                    signs.insert(p, sign * product);
                }
                _ => {}
            }
        }
    }

    pub fn is_possible(&self) -> bool {
        self.classes.iter().any(Option::is_some)
    }

    /// About which share of the odd numbers meets the conditions.
    pub fn share(&self) -> f64 {
        let share = |signs: &Signs| signs.keys().map(|&p| (p - 1) as f64 / (2 * p) as f64).product::<f64>();
        self.classes.iter().flatten().map(share).sum::<f64>() / self.period.min(4) as f64
    }
}
