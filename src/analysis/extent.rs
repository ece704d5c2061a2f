//! Warns where a query asks for more than its table covers. The answer is then true of the table alone.

use ethnum::U256;

use crate::spec::{Conditions, FactorCounts, Spec};
use crate::spelling::field;
use crate::words::as_power;

/// Says so if a table does not cover all that is asked for.
pub fn warn_of_gaps(name: &str, spec: &Spec, asked: &Conditions) {
    let factors = asked.factor_counts();
    let end = spec.end().into_iter().chain(spec.conditions.below).min();
    if let Some(end) = end.filter(|&end| reaches_beyond(asked, end)) {
        log::warn!("{name} ends at {}, so the numbers from there on are left out", as_power(end));
    }
    let has_range = asked.from.is_some() || asked.below.is_some();
    if let Some(start) = spec.conditions.from.filter(|&start| has_range && asked.from < Some(start)) {
        log::warn!("{name} starts at {}, so the numbers below that are left out", as_power(start));
    }
    let fewest = spec.kind.family().fewest_factors() as u32;
    let asks_for_more =
        factors.least.max(fewest) < spec.factors().least || factors.most > spec.factors().most;
    let lacks_factors = factors != FactorCounts::ANY && asks_for_more;
    let lacks_multiples = asked.divisor() > 1 && !asked.divisor().is_multiple_of(spec.conditions.divisor());
    let lacks_preproducts =
        spec.preproducts_below.zip(asked.preproduct_below).is_some_and(|(x, asked)| asked > u128::from(x));
    if lacks_factors || lacks_multiples || lacks_preproducts {
        log::warn!("{name} holds only the {spec}, so other numbers are left out");
    }
}

/// Warns if a query goes beyond the last number of a text that has no bound.
pub fn warn_of_end(name: &str, last: U256, asked: &Conditions) {
    if reaches_beyond(asked, last.saturating_add(U256::ONE)) {
        log::warn!(
            "{name} ends at {last}, and may lack numbers beyond that; {} says how far it is complete",
            field("bound")
        );
    }
}

fn reaches_beyond(asked: &Conditions, end: U256) -> bool {
    asked.below > Some(end) || asked.from >= Some(end)
}
