//! Which tables the ascent takes, and what it would cost.

use crate::engines::ascent::Ascent;
use crate::engines::{carmichael, pseudoprime};
use crate::error::Result;
use crate::simd::Simd;
use crate::spec::Spec;
use crate::spelling::field;
use crate::words::YEAR;

/// A search that the model gives more core-years than this is refused.
const HOPELESS_YEARS: f64 = 1e4;

fn ascent(spec: &Spec) -> Ascent {
    match spec.kind.family().sign() {
        Some(_) => carmichael::ascent(spec, 0, Simd::best()),
        None => pseudoprime::ascent(spec, Simd::best()),
    }
}

/// Its rough seconds, if a table asks for more than the fewest factors, or for no large primes.
pub fn ascent_seconds(spec: &Spec) -> Option<f64> {
    let has_many_factors = spec.factors().least as usize > spec.kind.family().fewest_factors();
    let has_small_primes = *spec.conditions.prime_range().end() < u128::MAX;
    let ascent = (has_many_factors || has_small_primes).then(|| ascent(spec))?;
    Some(if ascent.is_within_reach() { ascent.rough_seconds() } else { f64::INFINITY })
}

/// Refuses a hopeless search.
pub fn check_ascent(spec: &Spec) -> Result<()> {
    let ascent = ascent(spec);
    let cost = if ascent.is_within_reach() {
        let years = ascent.rough_seconds() / YEAR;
        if years < HOPELESS_YEARS {
            return Ok(());
        }
        format!("take about {years:.0e} core-years")
    } else {
        "have to try every prime up to more than 2^30".to_owned()
    };
    let advice = format!("lower the bound, or ask for more {}", field("factors"));
    Err(spec.refusal(
        "bound",
        format!("is hopeless with this bound: the ascending search would {cost}; {advice}"),
    ))
}
