//! What each engine can search: its kinds, its limit, and the fields that tune it.

use std::sync::Arc;

use ethnum::U256;

use super::many_factors::{ascent_seconds, check_ascent};
use crate::arith::first_primes;
use crate::engines::carmichael::{self, Carmichael, Kernels};
use crate::engines::lucas::Lucas;
use crate::engines::pseudoprime::{self, Cyclotomic, Descending, KStrong, RangeSieve};
use crate::engines::window::ShortRange;
use crate::error::Result;
use crate::search::{Engine, Searcher};
use crate::simd::Simd;
use crate::spec::{Family, MAX_BOUND, Spec};
use crate::spelling::setting;
use crate::store::Identity;

/// The fields that only some engines take.
pub const ALL_TUNING: &[&str] = &["engine", "crossover", "method", "completion"];

/// An engine, as it serves one family of kinds.
pub struct EngineDeclaration {
    pub engine: Engine,
    /// The largest bound that the engine takes.
    pub limit: U256,
    /// The fields of [`ALL_TUNING`] that it takes.
    pub tuning: &'static [&'static str],
    /// Says why it cannot search a table of the family, if it cannot.
    pub check: fn(&Spec) -> Result<()>,
    /// Whether it takes the place of the family's first engine as the usual one for a table.
    pub is_usual: fn(&Spec) -> bool,
    /// Its rough seconds, if the table is narrow in a way that it gains by.
    pub narrow_seconds: fn(&Spec) -> Option<f64>,
    pub build: fn(&Identity, Kernels) -> Arc<dyn Searcher>,
}

/// The engines of a family.
pub fn of(family: Family) -> &'static [EngineDeclaration] {
    match family {
        Family::Carmichael => &[DESCENDING_CARMICHAEL, ASCENDING_CARMICHAEL, WINDOW],
        Family::SmallPreproduct => &[SMALL_PREPRODUCTS, WINDOW],
        Family::LucasCarmichael => &[DESCENDING_LUCAS_CARMICHAEL, ASCENDING_LUCAS_CARMICHAEL, WINDOW],
        Family::Pseudoprime => &[DESCENDING_PSEUDOPRIMES, CYCLOTOMIC, SIEVE, ASCENDING_PSEUDOPRIMES, WINDOW],
        Family::KStrong => &[ZHANG, WINDOW],
        Family::Lucas => &[LUCAS, WINDOW],
        Family::BailliePsw => &[BAILLIE_PSW, WINDOW],
    }
}

/// The largest bounds of the engines that a table could get.
pub fn engine_limits(spec: &Spec) -> impl Iterator<Item = U256> + use<> {
    of(spec.kind.family()).iter().map(|declared| declared.limit)
}

/// The run of a table by an engine, with the crossover that it gets unless the user names one.
pub fn identity(spec: Spec, engine: Engine) -> Identity {
    let mut identity = Identity { crossover: spec.preproducts_below.unwrap_or(0), spec, engine };
    if identity.has_crossover() {
        identity.crossover = carmichael::best_crossover(engine, &identity.spec);
    } else if identity.has_reach() {
        identity.crossover = Lucas::best_crossover(&identity.spec);
    }
    identity
}

const DESCENDING_CARMICHAEL: EngineDeclaration = EngineDeclaration {
    engine: Engine::Descending,
    limit: U256::new(carmichael::MAX_BOUND),
    tuning: ALL_TUNING,
    check: |_| Ok(()),
    is_usual: |_| false,
    narrow_seconds: |_| None,
    build: |job, kernels| Arc::new(Carmichael::new(&job.spec, job.engine, job.crossover, kernels)),
};

const ASCENDING_CARMICHAEL: EngineDeclaration = EngineDeclaration {
    engine: Engine::Ascending,
    limit: MAX_BOUND,
    // Up to its own limit, the paper's algorithm takes any table.
    check: |spec| if spec.bound > Some(DESCENDING_CARMICHAEL.limit) { check_ascent(spec) } else { Ok(()) },
    narrow_seconds: ascent_seconds,
    ..DESCENDING_CARMICHAEL
};

const SMALL_PREPRODUCTS: EngineDeclaration =
    EngineDeclaration { tuning: &["crossover", "method"], ..DESCENDING_CARMICHAEL };

const DESCENDING_LUCAS_CARMICHAEL: EngineDeclaration =
    EngineDeclaration { tuning: &["engine", "completion"], ..DESCENDING_CARMICHAEL };

const ASCENDING_LUCAS_CARMICHAEL: EngineDeclaration =
    EngineDeclaration { tuning: DESCENDING_LUCAS_CARMICHAEL.tuning, ..ASCENDING_CARMICHAEL };

const DESCENDING_PSEUDOPRIMES: EngineDeclaration = EngineDeclaration {
    engine: Engine::Descending,
    limit: U256::new(Descending::MAX_BOUND),
    tuning: &["engine"],
    check: |_| Ok(()),
    is_usual: |_| false,
    narrow_seconds: |_| None,
    build: |job, kernels| Arc::new(Descending::new(&job.spec, kernels.simd)),
};

const CYCLOTOMIC: EngineDeclaration = EngineDeclaration {
    engine: Engine::Cyclotomic,
    limit: U256::new(Cyclotomic::MAX_BOUND),
    check: |spec| {
        if Cyclotomic::takes(&spec.bases) {
            return Ok(());
        }
        let engine = setting("engine", Engine::Cyclotomic);
        Err(spec.refusal("bases", format!("takes one base, or powers of one number, with {engine}")))
    },
    is_usual: Cyclotomic::is_cheaper,
    build: |job, kernels| Arc::new(Cyclotomic::new(&job.spec, kernels.simd)),
    ..DESCENDING_PSEUDOPRIMES
};

const SIEVE: EngineDeclaration =
    EngineDeclaration {
        engine: Engine::Sieve,
        limit: U256::new(RangeSieve::MAX_BOUND),
        check: |spec| match spec.bases[..] {
            [_] => Ok(()),
            _ => Err(spec
                .refusal("bases", format!("takes one base only with {}", setting("engine", Engine::Sieve)))),
        },
        build: |job, _| Arc::new(RangeSieve::new(&job.spec)),
        ..DESCENDING_PSEUDOPRIMES
    };

const ASCENDING_PSEUDOPRIMES: EngineDeclaration = EngineDeclaration {
    engine: Engine::Ascending,
    limit: MAX_BOUND,
    check: check_ascent,
    narrow_seconds: ascent_seconds,
    build: |job, kernels| Arc::new(pseudoprime::ascent(&job.spec, kernels.simd)),
    ..DESCENDING_PSEUDOPRIMES
};

const WINDOW: EngineDeclaration = EngineDeclaration {
    engine: Engine::Window,
    limit: U256::new(ShortRange::MAX_BOUND),
    check: |spec| {
        if ShortRange::takes(spec) {
            return Ok(());
        }
        let engine = setting("engine", Engine::Window);
        Err(spec.refusal("from", format!("takes a range of up to 10^18 numbers with {engine}")))
    },
    narrow_seconds: |spec| {
        let has_start = spec.conditions.from.is_some_and(|from| Some(from) < spec.bound);
        let is_short = has_start && ShortRange::takes(spec);
        is_short.then(|| ShortRange::new(spec, Simd::best()).seconds())
    },
    build: |job, kernels| Arc::new(ShortRange::new(&job.spec, kernels.simd)),
    ..DESCENDING_PSEUDOPRIMES
};

const ZHANG: EngineDeclaration = EngineDeclaration {
    limit: U256::new(KStrong::MAX_BOUND),
    tuning: &[],
    check: |spec| {
        if spec.bases == first_primes(spec.bases.len()) {
            return Ok(());
        }
        let advice = setting("prime-bases", "M");
        Err(spec.refusal("bases", format!("takes the first primes as its bases: give {advice}")))
    },
    build: |job, _| Arc::new(KStrong::new(&job.spec)),
    ..DESCENDING_PSEUDOPRIMES
};

const LUCAS: EngineDeclaration = EngineDeclaration {
    limit: U256::new(Lucas::MAX_BOUND),
    build: |job, kernels| Arc::new(Lucas::new(&job.spec, job.crossover, kernels.simd)),
    ..DESCENDING_PSEUDOPRIMES
};

const BAILLIE_PSW: EngineDeclaration =
    EngineDeclaration { limit: U256::new(Lucas::MAX_BOUND_WITH_BASE), ..LUCAS };
