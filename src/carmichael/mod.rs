//! Carmichael numbers n = P·q·r, where q < r are the two largest primes (Shallue and Webster, 2024).
//!
//! Those with P below the crossover X come from the kernels in [`small`], and the others from one of
//! two engines, which share the last-prime kernels in [`completion`] and no tree logic.

mod ascending;
mod completion;
mod descending;
mod kernels;
mod large;
mod small;
#[cfg(test)]
mod tests;

pub use kernels::{Completion, Kernels, Method};

use std::sync::OnceLock;

use crate::arith::{self, PrimeTable};
use crate::search::{Cutter, Engine, Key, Path, Row, Search, Sink, Span, Spec, Unit, Window};
use large::{DESCENDING, Large, SMALL};

/// The largest bound for which the kernels' ranges are proved.
pub const MAX_BOUND: u128 = 10u128.pow(27);
pub const MAX_CROSSOVER: u64 = 1 << 31;

/// The largest X at which the total time is still at its least, as measured in `docs/figures.md`.
pub fn best_crossover(engine: Engine, bound: u128) -> u64 {
    let divisor = if engine == Engine::Ascending { 2 } else { 100 };
    (arith::root(bound, 3) as u64 / divisor).max(1)
}

pub struct Carmichael {
    small: small::Small,
    /// None in a table of small preproducts.
    large: Option<(Engine, Large)>,
    model: OnceLock<descending::Model>,
}

impl Carmichael {
    pub fn new(spec: &Spec, engine: Engine, crossover: u64, kernels: Kernels) -> Self {
        let crossover = spec.preproducts_below.unwrap_or(crossover);
        assert!(crossover <= MAX_CROSSOVER);
        let large = spec.bound.filter(|_| spec.preproducts_below.is_none()).map(|bound| {
            assert!((1..=MAX_BOUND).contains(&bound));
            let primes = PrimeTable::new(arith::root(bound, 3) as u64);
            (engine, Large { bound, crossover, factors: spec.factors, kernels, primes })
        });
        Self {
            small: small::Small { bound: spec.bound, crossover, factors: spec.factors, kernels },
            large,
            model: OnceLock::new(),
        }
    }

    fn model(&self, large: &Large) -> &descending::Model {
        self.model.get_or_init(|| descending::Model::new(large))
    }
}

impl Search for Carmichael {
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
        let primes = row.factors.iter().rev().skip(1).map(word);
        match &self.large {
            Some((engine, large)) if row.preproduct() >= u128::from(large.crossover) => match engine {
                Engine::Ascending => [row.factors.len() as u64].into_iter().chain(primes.rev()).collect(),
                _ => [DESCENDING].into_iter().chain(primes).collect(),
            },
            _ => vec![SMALL, word(&row.preproduct())],
        }
    }

    fn section_name(&self, section: u64) -> String {
        format!("P {} {}", if section == SMALL { "<" } else { ">=" }, self.small.crossover)
    }

    fn prepare(&self, _path: Path) {
        if let Some((_, large)) = &self.large {
            large.primes.contains(1);
        }
    }

    fn table_bytes(&self) -> u64 {
        self.large.as_ref().map_or(0, |(_, large)| large.primes.bytes())
    }
}
