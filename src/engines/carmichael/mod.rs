//! Carmichael numbers n = P·q·r, where q < r are the two largest primes (Shallue and Webster, 2024).
//!
//! The numbers with P below the crossover X come from the kernels in [`small`], and the others from one of
//! two engines, which share the last-prime kernels in [`completion`] and no tree logic.
//!
//! With the other [`Sign`] the same engines find Lucas–Carmichael numbers. They need no crossover, and neither do the
//! multiples of a [`Divisor`].

mod ascending;
mod completion;
mod descending;
mod divisor;
mod kernels;
mod large;
mod small;
#[cfg(test)]
mod tests;

pub use ascending::ascent;
pub use kernels::{Completion, Kernels, Method};
pub use large::MAX_BOUND;

use std::sync::OnceLock;

use crate::arith;
use crate::engines::allowed::AllowedPrimes;
use crate::engines::ascent::Ascent;
use crate::engines::cutting::Cutter;
use crate::search::{Engine, Key, Path, Searcher, Sink, Span, Unit, Window};
use crate::spec::{MAX_CROSSOVER, Row, Spec};
use large::{DESCENDING, LargeCase, SMALL};
use small::Small;

/// The X that a table gets unless the user names one. For a whole table it is the largest at which the total time is
/// still at its least, as measured in `docs/figures.md`.
pub fn best_crossover(engine: Engine, spec: &Spec) -> u64 {
    if engine == Engine::Ascending && gains_by_looking_ahead(spec) {
        return 1;
    }
    let cube_root = arith::root(spec.narrow_bound().expect("the table has a bound"), 3) as u64;
    match engine {
        // The kernel for a prime P then does all the work.
        _ if spec.factors().most == 3 => cube_root + 1,
        Engine::Ascending => (cube_root / 2).max(1),
        _ => (cube_root / 100).max(1),
    }
}

/// Whether the ascending engine has anything to look ahead to.
fn gains_by_looking_ahead(spec: &Spec) -> bool {
    spec.factors().least > 3 || !AllowedPrimes::new(spec).are_all() || spec.bound > Some(MAX_BOUND.into())
}

pub struct Carmichael {
    small: Small,
    large: LargeSearch,
}

/// How the numbers with P ≥ X are found.
enum LargeSearch {
    /// There are none in a table of small preproducts, or of the multiples of some numbers.
    Nothing,
    Descending(LargeCase, OnceLock<descending::DescentCosts>),
    /// The ascending engine, as the paper has it.
    Paper(LargeCase),
    LookingAhead(Ascent),
}

impl LargeSearch {
    fn new(spec: &Spec, engine: Engine, crossover: u64, kernels: Kernels) -> Self {
        if spec.preproducts_below.is_some() {
            return Self::Nothing;
        }
        if engine == Engine::Descending {
            // With three factors, P³ < B.
            let is_all_small =
                spec.factors().most == 3 && spec.bound <= Some(u128::from(crossover).pow(3).into());
            let case =
                LargeCase::new(spec, spec.conditions.divisor(), crossover, kernels).filter(|_| !is_all_small);
            return case.map_or(Self::Nothing, |case| Self::Descending(case, OnceLock::new()));
        }
        let is_wide = spec.bound > Some(MAX_BOUND.into());
        let may_look_ahead =
            is_wide || gains_by_looking_ahead(spec) && kernels.completion == Completion::Auto;
        match may_look_ahead.then(|| ascent(spec, crossover, kernels.simd)).filter(Ascent::is_within_reach) {
            Some(ascent) => Self::LookingAhead(ascent),
            // The ascending engine leaves a divisor to the filter.
            None => LargeCase::new(spec, 1, crossover, kernels).map_or(Self::Nothing, Self::Paper),
        }
    }
}

impl Carmichael {
    pub fn new(spec: &Spec, engine: Engine, crossover: u64, kernels: Kernels) -> Self {
        let crossover = spec.preproducts_below.unwrap_or(crossover);
        assert!(crossover <= MAX_CROSSOVER);
        Self {
            small: Small::new(spec, crossover, kernels),
            large: LargeSearch::new(spec, engine, crossover, kernels),
        }
    }
}

fn model<'a>(
    case: &LargeCase,
    model: &'a OnceLock<descending::DescentCosts>,
) -> &'a descending::DescentCosts {
    model.get_or_init(|| descending::DescentCosts::new(case))
}

impl Searcher for Carmichael {
    fn units(&self, emit: &mut dyn FnMut(Unit)) {
        let describe_large: Box<dyn Fn(&mut Cutter<'_>)> = match &self.large {
            LargeSearch::Nothing => Box::new(|_| {}),
            LargeSearch::Descending(case, cell) => {
                Box::new(|cutter| model(case, cell).describe(cutter, Window::WHOLE, case))
            }
            LargeSearch::Paper(case) => Box::new(ascending::describe(case)),
            LargeSearch::LookingAhead(ascent) if self.small.crossover <= 3 => return ascent.units(emit),
            LargeSearch::LookingAhead(ascent) => Box::new(ascent.describe()),
        };
        Cutter::cut(emit, |cutter| {
            self.small.describe(cutter);
            describe_large(cutter);
        });
    }

    fn pieces(&self, unit: Unit) -> Vec<Unit> {
        match &self.large {
            LargeSearch::Descending(case, cell) => model(case, cell).pieces(unit, case),
            LargeSearch::LookingAhead(ascent) => ascent.pieces(unit),
            LargeSearch::Nothing | LargeSearch::Paper(_) => vec![unit],
        }
    }

    fn run(&self, span: &Span, path: Path, sink: &mut Sink) {
        if let Some(window) = span.window().child(SMALL) {
            self.small.run(window, path, sink);
        }
        match &self.large {
            LargeSearch::Nothing => {}
            LargeSearch::Descending(case, _) => descending::run(case, span.window(), path, sink),
            LargeSearch::Paper(case) => ascending::run(case, span.window(), path, sink),
            LargeSearch::LookingAhead(ascent) => ascent.run(span, path, sink),
        }
    }

    fn owner(&self, row: &Row) -> Key {
        let word = |&x: &u128| u64::try_from(x).unwrap_or(u64::MAX);
        let is_large = row.preproduct() >= u128::from(self.small.crossover);
        match &self.large {
            LargeSearch::Descending(case, _) if is_large => {
                let primes = row.factors.iter().filter(|p| !case.primes_of_m().contains(p));
                [DESCENDING].into_iter().chain(primes.rev().skip(1).map(word)).collect()
            }
            LargeSearch::Paper(_) | LargeSearch::LookingAhead(_) if is_large => Ascent::key(row),
            _ => vec![SMALL, word(&row.preproduct())],
        }
    }

    fn section_name(&self, section: u64) -> String {
        match self.small.crossover {
            0 => "search".into(),
            x => format!("P {} {x}", if section == SMALL { "<" } else { ">=" }),
        }
    }

    fn shared_with_audit(&self) -> &'static str {
        match &self.large {
            LargeSearch::Nothing => "the list of small preproducts",
            LargeSearch::Descending(..) => {
                "the list of small preproducts, and the last prime of a node in integers"
            }
            LargeSearch::Paper(_) => {
                "the list of small preproducts, the tree, and the last prime of a node in integers"
            }
            LargeSearch::LookingAhead(ascent) => ascent.shared_with_audit(),
        }
    }

    fn table_bytes(&self) -> u64 {
        match &self.large {
            LargeSearch::Nothing => 0,
            LargeSearch::Descending(case, _) | LargeSearch::Paper(case) => {
                case.primes.bytes() * if case.selects_primes() { 2 } else { 1 }
            }
            LargeSearch::LookingAhead(ascent) => ascent.table_bytes(),
        }
    }
}
