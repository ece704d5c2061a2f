//! Finds one set of bases, and proves it by a search that knows nothing of how it was found.

use super::options::{BasesForecast, BasesOptions};
use super::targets::{MOST_WITHOUT_BASES, Targets};
use crate::arith::first_primes;
use crate::engines::witness::{find_set, set_seconds};
use crate::error::{Error, Result};
use crate::fields::MAX_BASES;
use crate::parallel::on_threads;
use crate::run::control::Control;
use crate::run::progress::Meter;
use crate::spelling::field;
use crate::words::{counted, human_time, joined};

/// The least strong pseudoprime to base 2.
const END_OF_BASE_2: u128 = 2047;

/// Unless the user fixes some bases, at most this many are searched for. The others are the first primes, whose table
/// is far cheaper than that of base 2 alone.
const MOST_FREE: usize = 3;

fn fixed_bases(options: &BasesOptions, bound: u128, count: usize) -> Vec<u64> {
    if !options.with.is_empty() {
        options.with.clone()
    } else if count == 1 && (END_OF_BASE_2 + 1..=MOST_WITHOUT_BASES).contains(&bound) {
        Vec::new()
    } else {
        first_primes(count.saturating_sub(MOST_FREE).clamp(1, MAX_BASES))
    }
}

/// The forecast of a search for `count` bases, and unless it is a dry run, those bases.
pub fn base_set(
    options: &BasesOptions,
    count: usize,
    control: &Control<'_>,
) -> Result<(BasesForecast, Vec<u64>)> {
    let bound = options.checked_bound()?;
    let fixed = fixed_bases(options, bound, count);
    let Some(free) = count.checked_sub(fixed.len()).filter(|_| count <= MAX_BASES) else {
        let fault =
            format!("{} is from {} to {MAX_BASES}, with the fixed bases", field("count"), fixed.len());
        return Err(Error::input(fault).in_field("count"));
    };
    let source = Targets { bound, fixed: &fixed, table: options.table.as_deref(), speed: &options.speed };
    let advice = format!("give a larger {}, or {} for a table", field("count"), field("hashed"));
    let sample = source.sample()?;
    if let Some(target) = sample.targets.first().filter(|_| free == 0) {
        return Err(failing(target.n, &fixed).with_advice(advice));
    }
    let for_bases = if free == 0 { 0.0 } else { set_seconds(&sample.targets, sample.scale, free) };
    let forecast = BasesForecast { for_targets: source.seconds(&sample)?, for_bases };
    if options.dry_run {
        return Ok((forecast, Vec::new()));
    }
    forecast.check(&advice)?;
    forecast.announce(control);

    let targets = source.all(control)?;
    if let Some(target) = targets.first().filter(|_| free == 0) {
        return Err(failing(target.n, &fixed).with_advice(advice));
    }
    let simd = options.speed.simd()?;
    let found = on_threads(options.threads(), || {
        let expected = set_seconds(&targets, 1.0, free.max(1));
        let mut meter = Meter::new(control.watcher);
        let mut go_on = |spent: f64| {
            let text = format!(
                "trying bases: {} of work done, of roughly {}",
                human_time(spent),
                human_time(expected)
            );
            meter.show(spent / (spent + expected), text);
            control.check()
        };
        find_set(&targets, free, &fixed, simd, &mut go_on)
    })?;
    let bases = [fixed, found].concat();
    prove(&Targets { bound, fixed: &bases, table: None, speed: &options.speed }, control)?;
    Ok((forecast, bases))
}

fn failing(n: u64, bases: &[u64]) -> Error {
    Error::input(format!("the composite {n} gets past {}, and no base is left to choose", joined(bases, ",")))
}

/// The whole set must have no targets.
fn prove(whole: &Targets<'_>, control: &Control<'_>) -> Result<()> {
    let left = whole.all(control)?;
    let Some(first) = left.first() else { return Ok(()) };
    Err(Error::failure(format!(
        "the proof has failed: the bases {} let {} pass, such as {}; if a table was given, it is not complete",
        joined(whole.fixed, ","),
        counted(left.len() as u64, "composite"),
        first.n
    )))
}
