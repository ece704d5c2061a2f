//! Carmichael numbers n = P·q·r, where q < r are the two largest primes (Shallue and Webster, 2024).
//!
//! Those with P below the crossover X come from the kernels in [`small`], and the others from one of
//! two engines, which share the last-prime kernels in [`completion`] and no tree logic.
//!
//! With the other [`Sign`] the same engines find Lucas–Carmichael numbers. Those need no crossover, and neither do the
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

pub use kernels::{Completion, Kernels, Method};

use std::sync::OnceLock;

use crate::arith::{self, PrimeTable, Sign};
use crate::engines::cutting::Cutter;
use crate::search::{Engine, Key, Path, Searcher, Sink, Span, Unit, Window};
use crate::spec::{MAX_CROSSOVER, Row, Spec};
use divisor::Divisor;
use large::{DESCENDING, LargeCase, SMALL};

/// The largest bound for which the kernels' ranges are proved.
pub const MAX_BOUND: u128 = 10u128.pow(27);

/// The largest X at which the total time is still at its least, as measured in `docs/figures.md`.
pub fn best_crossover(engine: Engine, bound: u128) -> u64 {
    let divisor = if engine == Engine::Ascending { 2 } else { 100 };
    (arith::root(bound, 3) as u64 / divisor).max(1)
}

pub struct Carmichael {
    small: small::Small,
    /// None in a table of small preproducts, or of the multiples of a number that has none.
    large: Option<(Engine, LargeCase)>,
    model: OnceLock<descending::Model>,
}

impl Carmichael {
    pub fn new(spec: &Spec, engine: Engine, crossover: u64, kernels: Kernels) -> Self {
        let crossover = spec.preproducts_below.unwrap_or(crossover);
        assert!(crossover <= MAX_CROSSOVER);
        let large = spec.narrow_bound().filter(|_| spec.preproducts_below.is_none()).and_then(|bound| {
            let sign = if spec.kind.family().is_carmichael() { Sign::Plus } else { Sign::Minus };
            // The ascending engine leaves a divisor to the filter.
            let m = if engine == Engine::Descending { spec.conditions.divisor() } else { 1 };
            assert!((1..=MAX_BOUND).contains(&bound));
            assert!(crossover == 0 || sign == Sign::Plus && m == 1);
            let divisor = if m > 1 { Some(Divisor::new(m, sign, bound)?) } else { None };
            let primes = PrimeTable::new(arith::root(bound / m, 3) as u64);
            Some((
                engine,
                LargeCase { sign, bound, crossover, factors: spec.factors(), divisor, kernels, primes },
            ))
        });
        Self {
            small: small::Small { bound: spec.narrow_bound(), crossover, factors: spec.factors(), kernels },
            large,
            model: OnceLock::new(),
        }
    }

    fn model(&self, large: &LargeCase) -> &descending::Model {
        self.model.get_or_init(|| descending::Model::new(large))
    }
}

impl Searcher for Carmichael {
    fn units(&self, emit: &mut dyn FnMut(Unit)) {
        let describe_large: Box<dyn Fn(&mut Cutter<'_>)> = match &self.large {
            None => Box::new(|_| {}),
            Some((Engine::Ascending, large)) => Box::new(ascending::describe(large)),
            Some((_, large)) => Box::new(|cutter| self.model(large).describe(cutter, Window::WHOLE, large)),
        };
        Cutter::cut(emit, |cutter| {
            self.small.describe(cutter);
            describe_large(cutter);
        });
    }

    fn pieces(&self, unit: Unit) -> Vec<Unit> {
        match &self.large {
            Some((Engine::Descending, large)) => self.model(large).pieces(unit, large),
            _ => vec![unit],
        }
    }

    fn run(&self, span: &Span, path: Path, sink: &mut Sink) {
        if let Some(window) = span.window().child(SMALL) {
            self.small.run(window, path, sink);
        }
        match &self.large {
            None => {}
            Some((Engine::Ascending, large)) => ascending::run(large, span.window(), path, sink),
            Some((_, large)) => descending::run(large, span.window(), path, sink),
        }
    }

    fn owner(&self, row: &Row) -> Key {
        let word = |&x: &u128| u64::try_from(x).unwrap_or(u64::MAX);
        let of_m = self.large.as_ref().map_or(&[][..], |(_, large)| large.primes_of_m());
        let mut primes: Key = row.factors.iter().filter(|p| !of_m.contains(p)).map(word).collect();
        primes.pop();
        match &self.large {
            Some((engine, large)) if row.preproduct() >= u128::from(large.crossover) => match engine {
                Engine::Ascending => [row.factors.len() as u64].into_iter().chain(primes).collect(),
                _ => [DESCENDING].into_iter().chain(primes.into_iter().rev()).collect(),
            },
            _ => vec![SMALL, word(&row.preproduct())],
        }
    }

    fn section_name(&self, section: u64) -> String {
        match self.small.crossover {
            0 => "search".into(),
            x => format!("P {} {x}", if section == SMALL { "<" } else { ">=" }),
        }
    }

    fn prepare(&self, _path: Path) {
        if let Some((_, large)) = &self.large {
            large.primes.contains(1);
            large.offered();
        }
    }

    fn table_bytes(&self) -> u64 {
        self.large
            .as_ref()
            .map_or(0, |(_, large)| large.primes.bytes() * (1 + u64::from(large.divisor.is_some())))
    }
}
