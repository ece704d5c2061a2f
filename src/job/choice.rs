//! Chooses the engine for a table whose user names none.
//!
//! Each family has a *usual* engine, for whole tables. A *narrow* engine takes its place where a model of their times
//! finds it quicker. The models are the same on every machine, so all ranks choose alike.

use super::engines::{self, EngineDeclaration};
use crate::engines::carmichael::Kernels;
use crate::search::Engine;
use crate::spec::Spec;

/// A narrow engine that takes less than `QUICK_SECONDS`, on a bound above `SMALL_BOUND`, is chosen without asking the
/// usual engine's model. That model would take longer than the search.
const QUICK_SECONDS: f64 = 1.0;
const SMALL_BOUND: u128 = 10u128.pow(14);

pub fn cheapest(spec: &Spec) -> Engine {
    let usual = usual(spec);
    let narrow = engines::of(spec.kind.family()).iter().filter(|declared| spec.bound <= Some(declared.limit));
    let narrow = narrow.filter(|_| spec.bound.is_some());
    let timed = narrow.filter_map(|declared| Some((declared.engine, (declared.narrow_seconds)(spec)?)));
    let Some((narrow, seconds)) = timed.min_by(|a, b| a.1.total_cmp(&b.1)) else { return usual.engine };
    let is_only_choice = spec.bound > Some(usual.limit) || (usual.check)(spec).is_err();
    let is_quick = seconds < QUICK_SECONDS && spec.bound > Some(SMALL_BOUND.into());
    let is_quicker = || seconds.is_finite() && seconds < modelled_seconds(usual, spec);
    if is_only_choice || is_quick || is_quicker() { narrow } else { usual.engine }
}

pub fn usual(spec: &Spec) -> &'static EngineDeclaration {
    let engines = engines::of(spec.kind.family());
    engines.iter().find(|declared| (declared.is_usual)(spec)).unwrap_or(&engines[0])
}

fn modelled_seconds(declared: &EngineDeclaration, spec: &Spec) -> f64 {
    let identity = engines::identity(spec.clone(), declared.engine);
    let mut seconds = 0.0;
    (declared.build)(&identity, Kernels::default()).units(&mut |unit| seconds += unit.cost);
    seconds
}
