//! Chooses the *reach* of a new run: the last pair of a rule that the descent takes. The rest takes all later ones.

use super::focus::Focus;
use super::{keys, units};
use crate::arith::OddPrimes;
use crate::simd::Simd;
use crate::spec::Criterion;

/// Beyond this reach, too few numbers are left for another case to pay at any bound.
const LONGEST: u64 = 256;

/// The crossover of a new run: its reach, or 0 for the default reach and the wheel.
pub fn best_crossover(criterion: &Criterion, bound: u128) -> u64 {
    let Criterion { parameters, max_d, bases, .. } = criterion;
    if bases.is_empty() && max_d.is_none() {
        return 0;
    }
    let labels = parameters.candidates(*max_d).map(|pair| keys::label(*parameters, pair, -1));
    let labels: Vec<u64> = labels.take_while(|&label| label <= keys::MOST_REACH + 2).collect();
    let of_cases = |count: usize| count as f64 * units::seconds_of_late_case(criterion, bound);
    let with_focus = |reach: u64| {
        let cases = labels.partition_point(|&label| label <= reach);
        let focus = Focus::new(*parameters, bound, reach, Simd::best()).filter(|_| cases < labels.len())?;
        Some((of_cases(cases) + focus.seconds(), reach))
    };
    // With a small limit on D, the descent can take every case.
    let has_no_rest = labels.last().is_none_or(|&label| label <= keys::MOST_REACH);
    let without_rest = has_no_rest.then(|| (of_cases(labels.len()), 0));
    let choices = OddPrimes::new(0..LONGEST).filter_map(with_focus).chain(without_rest);
    choices.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, reach)| reach)
}

/// Whether a stored run can have this crossover.
pub fn is_possible(criterion: &Criterion, bound: u128, reach: u64) -> bool {
    reach <= keys::MOST_REACH && Focus::new(criterion.parameters, bound, reach, Simd::best()).is_some()
}
