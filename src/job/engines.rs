//! What each engine can search: its kinds, its limit, and the fields that tune it.

use std::sync::Arc;

use ethnum::U256;

use crate::arith::first_primes;
use crate::engines::carmichael::{self, Carmichael, Kernels};
use crate::engines::lucas::Lucas;
use crate::engines::pseudoprime::{Cyclotomic, Descending, KStrong, RangeSieve};
use crate::error::Result;
use crate::search::{Engine, Searcher};
use crate::spec::{Family, Spec};
use crate::spelling::{field, setting};
use crate::store::Identity;

/// The fields that only some engines take.
pub const ALL_TUNING: &[&str] = &["engine", "crossover", "method", "completion"];

/// An engine, as it serves one family of kinds.
pub struct Declaration {
    pub engine: Engine,
    /// The largest bound.
    pub limit: U256,
    /// The fields of [`ALL_TUNING`] that it takes.
    pub tuning: &'static [&'static str],
    /// Says why it cannot search a table of the family, if it cannot.
    pub check: fn(&Spec) -> Result<()>,
    /// Whether it is cheaper for a table than the first engine of the family.
    pub is_cheaper: fn(&Spec) -> bool,
    pub build: fn(&Identity, Kernels) -> Arc<dyn Searcher>,
}

/// The engines of a family. The first is the default.
pub fn of(family: Family) -> &'static [Declaration] {
    match family {
        Family::Carmichael => &[DESCENDING_CARMICHAEL, ASCENDING_CARMICHAEL],
        Family::SmallPreproduct => &[SMALL_PREPRODUCTS],
        Family::LucasCarmichael => &[DESCENDING_LUCAS_CARMICHAEL, ASCENDING_LUCAS_CARMICHAEL],
        Family::Pseudoprime => &[DESCENDING_PSEUDOPRIMES, CYCLOTOMIC, SIEVE],
        Family::KStrong => &[ZHANG],
        Family::Lucas => &[LUCAS],
        Family::BailliePsw => &[BAILLIE_PSW],
    }
}

/// The one that a table gets unless the user names another.
pub fn cheapest(spec: &Spec) -> &'static Declaration {
    let engines = of(spec.kind.family());
    engines.iter().find(|declared| (declared.is_cheaper)(spec)).unwrap_or(&engines[0])
}

const DESCENDING_CARMICHAEL: Declaration = Declaration {
    engine: Engine::Descending,
    limit: U256::new(carmichael::MAX_BOUND),
    tuning: ALL_TUNING,
    check: |_| Ok(()),
    is_cheaper: |_| false,
    build: |job, kernels| Arc::new(Carmichael::new(&job.spec, job.engine, job.crossover, kernels)),
};

const ASCENDING_CARMICHAEL: Declaration = Declaration { engine: Engine::Ascending, ..DESCENDING_CARMICHAEL };

const SMALL_PREPRODUCTS: Declaration =
    Declaration { tuning: &["crossover", "method"], ..DESCENDING_CARMICHAEL };

const DESCENDING_LUCAS_CARMICHAEL: Declaration =
    Declaration { tuning: &["engine", "completion"], ..DESCENDING_CARMICHAEL };

const ASCENDING_LUCAS_CARMICHAEL: Declaration =
    Declaration { tuning: DESCENDING_LUCAS_CARMICHAEL.tuning, ..ASCENDING_CARMICHAEL };

const DESCENDING_PSEUDOPRIMES: Declaration = Declaration {
    engine: Engine::Descending,
    limit: U256::new(Descending::MAX_BOUND),
    tuning: &["engine"],
    check: |_| Ok(()),
    is_cheaper: |_| false,
    build: |job, kernels| Arc::new(Descending::new(&job.spec, kernels.simd)),
};

const CYCLOTOMIC: Declaration = Declaration {
    engine: Engine::Cyclotomic,
    limit: U256::new(Cyclotomic::MAX_BOUND),
    check: |spec| {
        if Cyclotomic::takes(&spec.bases) {
            return Ok(());
        }
        let engine = setting("engine", Engine::Cyclotomic);
        Err(spec.refusal("bases", format!("takes one base, or powers of one number, with {engine}")))
    },
    is_cheaper: Cyclotomic::is_cheaper,
    build: |job, kernels| Arc::new(Cyclotomic::new(&job.spec, kernels.simd)),
    ..DESCENDING_PSEUDOPRIMES
};

const SIEVE: Declaration =
    Declaration {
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

const ZHANG: Declaration = Declaration {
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

const LUCAS: Declaration = Declaration {
    limit: U256::new(Lucas::MAX_BOUND),
    build: |job, kernels| Arc::new(Lucas::new(&job.spec, kernels.simd)),
    ..DESCENDING_PSEUDOPRIMES
};

const BAILLIE_PSW: Declaration = Declaration {
    limit: U256::new(Lucas::MAX_BOUND_WITH_BASE),
    check: |spec| {
        if !Lucas::is_hopeless(spec) {
            return Ok(());
        }
        let fault = format!(
            "would take thousands of core-hours above 10^21 to cover every D; \
             give {} up to 4096, such as 400, or with Baillie's rules up to 10^7, such as 10000",
            field("max-d")
        );
        Err(spec.refusal("max-d", fault))
    },
    ..LUCAS
};
