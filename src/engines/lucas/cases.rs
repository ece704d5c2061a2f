//! Splits a table into its cases, by following the rule that chooses its parameters.

use super::case::Case;
use super::keys;
use super::symbol_filter::SymbolFilter;
use super::symbols::Symbols;
use super::wheel::Wheel;
use crate::simd::Simd;
use crate::spec::{Criterion, LucasTest};

/// The cases that can hold a number, by ascending label, and a wheel for the rest if the rule goes beyond the reach.
pub fn split(criterion: &Criterion, bound: u128, reach: u64, simd: Simd) -> (Vec<Case>, Option<Wheel>) {
    let parameters = criterion.parameters;
    let is_inert = parameters.is_rule() || criterion.kind.definition().lucas_test == Some(LucasTest::Inert);
    let epsilons: &[i8] = if is_inert { &[-1] } else { &[1, -1] };
    let mut cases = Vec::new();
    let mut earlier = Vec::new();
    let mut passed = Symbols::new(parameters);
    for pair in parameters.candidates(criterion.max_d) {
        if keys::label(parameters, pair, -1) > reach {
            return (cases, Some(Wheel { bound, simd, earlier, symbols: SymbolFilter::new(&passed) }));
        }
        for &epsilon in epsilons {
            let mut symbols = passed.clone();
            symbols.require(pair.discriminant(), epsilon);
            if symbols.is_possible() {
                cases.push(Case {
                    label: keys::label(parameters, pair, epsilon),
                    pair,
                    epsilon,
                    base: criterion.bases.first().copied(),
                    bound,
                    earlier: earlier.clone(),
                    symbols: SymbolFilter::new(&symbols),
                });
            }
        }
        passed.require(pair.discriminant(), 1);
        earlier.push(pair.discriminant());
    }
    (cases, None)
}
