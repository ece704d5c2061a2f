//! ψ_m, the least strong pseudoprime to the first m prime bases, by search alone.
//!
//! Two quick searches give an upper bound: Zhang's families, and the numbers whose second largest
//! prime is below the cube root of the bound. The exhaustive search below that bound settles it.

use super::control::Control;
use super::list::list;
use super::world::World;
use crate::arith::first_primes;
use crate::engines::pseudoprime::{Descending, large_roots};
use crate::error::{Error, Result};
use crate::job::Job;
use crate::job::SpeedOptions;
use crate::search::{Coverage, Engine};
use crate::spec::{Kind, Row, Spec};
use crate::spelling::setting;

/// The quick searches raise their bound by this factor until they find a number.
const GROWTH: u128 = 10;

/// For more bases, no strong pseudoprime is known within the limit on the bound (Zhang, 2007).
const MOST_BASES: usize = 14;

/// The searches that have a config, each with about what it takes.
const LONG_SEARCHES: [(usize, &str); 3] =
    [(12, "half a core-hour"), (13, "2 core-hours"), (14, "100 core-hours")];

fn beyond_the_limit(m: usize) -> Error {
    Error::input(format!(
        "psi {m} has no known bound within the limit of 7*10^27; \
         `korselt tabulate {} {} {}` searches that far",
        setting("kind", Kind::Strong),
        setting("prime-bases", m),
        setting("bound", "7e27")
    ))
}

pub fn psi(m: usize, speed: &SpeedOptions, world: &World) -> Result<Row> {
    if m > MOST_BASES {
        return Err(beyond_the_limit(m));
    }
    if let Some((_, cost)) = LONG_SEARCHES.iter().find(|search| search.0 == m && world.is_root()) {
        log::warn!(
            "psi {m} takes about {cost} and saves nothing; `korselt tabulate configs/psi-{m}.toml` saves its work"
        );
    }
    let least = |k: Option<u32>, bound: u128, skipped: Coverage| -> Result<Option<Row>> {
        let kind = if k.is_some() { Kind::KStrong } else { Kind::Strong };
        let spec = Spec { kind, k, bound: Some(bound.into()), bases: first_primes(m), ..Spec::default() };
        let mut rows =
            list(&Job::of_table(spec, Engine::Descending, speed)?, &skipped, &Control::none(), world)?;
        Ok(world.on_root(|| Ok(rows.next().transpose()?.map(|row| row.factors)))?.map(Row::new))
    };
    let bounds = || std::iter::successors(Some(GROWTH), |bound| Some(bound * GROWTH));

    let mut best = None;
    for bound in bounds().take_while(|&bound| bound < Descending::MAX_BOUND).chain([Descending::MAX_BOUND]) {
        let families: Vec<_> =
            (2..=4).map(|k| least(Some(k), bound, Coverage::default())).collect::<Result<_>>()?;
        best = families.into_iter().flatten().min();
        if best.is_some() {
            break;
        }
    }
    let mut best = best.ok_or_else(|| beyond_the_limit(m))?;

    let ceiling = best.n.as_u128();
    for bound in bounds().take_while(|&bound| bound < ceiling).chain([ceiling]) {
        if let Some(row) = least(None, bound, Coverage::of([&large_roots(bound)]))? {
            best = row;
            break;
        }
    }
    if world.is_root() {
        log::info!("psi {m} is at most {}; searching all numbers below it", best.n);
    }
    Ok(least(None, best.n.as_u128(), Coverage::default())?.unwrap_or(best))
}
