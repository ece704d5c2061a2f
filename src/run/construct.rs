//! Builds numbers of a kind in a range, on all threads. Each gets the verifier's own test before it is given out.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Instant;

use rayon::prelude::*;
use rug::Integer;

use super::control::Control;
use super::list::list_alone;
use super::machine::cores;
use super::progress::Meter;
use crate::analysis::verify::{Proof, is_of_kind, prove};
use crate::arith::big;
use crate::engines::construction::Recipe;
use crate::error::{Error, Result};
use crate::fields::{Group, fields, one, parse_count};
use crate::job::{Job, SpeedOptions};
use crate::notation::parse_within;
use crate::parallel::on_threads;
use crate::spec::{Conditions, Kind, Spec, SpecBuilder};
use crate::spelling::field;
use crate::store::Record;

const MOST_BITS: u32 = 4096;

/// Below 2 to this power, the whole table takes under a second. Its rows are drawn from, so none can be missed.
const TABULATED_BITS: u32 = 36;

/// A search gives up when it has found nothing new for this many core-seconds, and this many times its usual time.
const PATIENCE_SECONDS: f64 = 20.0;
const PATIENCE_FACTOR: f64 = 100.0;

/// Attempts are shared among the threads in batches of about this many seconds.
const BATCH_SECONDS: f64 = 0.05;

fields! {
    pub struct ConstructOptions {
        /// Numbers of exactly N bits, up to 4096
        bits: Option<u64> = one("N", |text| parse_count(text, "4096"), u64::to_string),
        /// How many numbers to print [default: 1]
        rows: Option<u64> = one("N", |text| parse_count(text, "10^6"), u64::to_string),
        /// Repeat an earlier result [default: random]
        seed: Option<u64> = one("SEED", |text| Ok(parse_within(text, 0, "2^64-1")? as u64), u64::to_string),
        table: SpecBuilder = Group,
        speed: SpeedOptions = Group,
    }
}

/// A number that was built.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Constructed {
    /// The number. It is certain to be composite, and to pass the test of its kind if that is a test of pseudoprimes.
    pub n: Integer,
    /// The primes of n, ascending.
    pub factors: Vec<Integer>,
    /// Whether each of those has a proof. If not, some are only probable primes, which pass the Baillie–PSW test.
    pub is_proven: bool,
}

/// The numbers that all the limits allow: those of the caller, those of the bits and those of the definition.
fn range(limits: [Option<Integer>; 2], bits: Option<u64>, spec: &Spec) -> Result<Range<Integer>> {
    let power = |bits: u32| Integer::from(1) << bits;
    let bits = bits.map(|bits| bits.clamp(1, u64::from(MOST_BITS) + 1) as u32);
    let [start, end] = limits;
    let starts = [start, bits.map(|bits| power(bits - 1)), spec.conditions.from.map(big::from_u256)];
    let ends = [end, bits.map(power), spec.bound.map(big::from_u256)];
    let start = starts.into_iter().flatten().max().unwrap_or_default();
    match ends.into_iter().flatten().min() {
        None => Err(Error::input(format!("give the size of the numbers: a range, or {}", field("bits")))),
        Some(end) if end > power(MOST_BITS) => {
            Err(Error::input(format!("numbers are built with up to {MOST_BITS} bits")))
        }
        Some(end) if start >= end => Err(Error::input("the range is empty")),
        Some(end) => Ok(start..end),
    }
}

/// Up to the wanted count of numbers from a start up to an end, ascending. There is one at least.
pub fn construct(
    options: &ConstructOptions,
    limits: [Option<Integer>; 2],
    control: &Control<'_>,
) -> Result<Vec<Constructed>> {
    let given = options.table.build()?;
    let numbers = range(limits, options.bits, &given)?;
    let spec = Spec { bound: None, conditions: Conditions { from: None, ..given.conditions }, ..given };
    let rows = options.rows.unwrap_or(1) as usize;
    let seed = options.seed.unwrap_or_else(|| fastrand::u32(..).into());
    let threads = options.speed.threads.unwrap_or_else(cores);
    on_threads(threads, || {
        let found = if numbers.end <= 1u64 << TABULATED_BITS && spec.kind != Kind::Bpsw {
            draw_from_table(&spec, &numbers, rows, seed, &options.speed, control)?
        } else {
            search(&spec, numbers, rows, seed, control)?
        };
        if found.len() < rows {
            log::warn!("only {} of the {rows} numbers could be found", found.len());
        }
        if options.seed.is_none() {
            log::info!("{} repeats this", crate::spelling::setting("seed", seed));
        }
        let mut proven =
            found.into_par_iter().map(|primes| checked(primes, &spec)).collect::<Result<Vec<_>>>()?;
        proven.sort_by(|a, b| a.n.cmp(&b.n));
        Ok(proven)
    })
}

fn draw_from_table(
    spec: &Spec,
    numbers: &Range<Integer>,
    rows: usize,
    seed: u64,
    speed: &SpeedOptions,
    control: &Control<'_>,
) -> Result<Vec<Vec<Integer>>> {
    let mut spec = spec.with_bound(numbers.end.to_u128_wrapping());
    spec.conditions.from = big::to_u256(&numbers.start).filter(|&start| start > 1);
    let job = Job::at_speed(&spec, speed)?;
    let mut all = list_alone(&job, control)?.collect::<Result<Vec<_>>>()?;
    if all.is_empty() {
        return Err(Error::input(format!("there are no {spec}")));
    }
    fastrand::Rng::with_seed(seed).shuffle(&mut all);
    Ok(all.into_iter().take(rows).map(|row| row.factors.into_iter().map(Integer::from).collect()).collect())
}

fn record_of(primes: &[Integer]) -> Record {
    let n: Integer = primes.iter().product();
    Record::new(0, [&[n], primes].concat(), Default::default())
}

/// The results of the attempts are taken in their order, so they do not depend on the threads.
fn search(
    spec: &Spec,
    numbers: Range<Integer>,
    rows: usize,
    seed: u64,
    control: &Control<'_>,
) -> Result<Vec<Vec<Integer>>> {
    let has_conditions = !spec.conditions.without_factors().is_empty();
    if has_conditions && numbers.end.significant_bits() > 128 {
        return Err(Error::input(format!("from 2^128 on, the only condition is {}", field("factors"))));
    }
    let advice =
        "`korselt list` and `korselt least` search a range completely, where it is within their reach";
    let recipe =
        Recipe::new(spec, numbers).map_err(|why| Error::input(format!("nothing can be built: {why}")))?;
    let accepts = |primes: &[Integer]| {
        let record = record_of(primes);
        is_of_kind(&record.n(), primes, spec) && (!has_conditions || spec.conditions.admits(&record.row))
    };
    let threads = rayon::current_num_threads() as u64;
    let usual_seconds = recipe.usual_seconds();
    let patience = (PATIENCE_SECONDS + PATIENCE_FACTOR * usual_seconds) / threads as f64;
    let mut found = BTreeMap::new();
    let mut meter = Meter::new(control.watcher);
    let mut last_success = Instant::now();
    let mut attempts = 0..threads;
    while found.len() < rows && last_success.elapsed().as_secs_f64() < patience {
        control.check()?;
        let started = Instant::now();
        let attempt = |index: u64| recipe.attempt(seed, index, rows.div_ceil(16), accepts);
        let batch: Vec<Vec<Integer>> = attempts.clone().into_par_iter().flat_map_iter(attempt).collect();
        for primes in batch {
            if found.len() < rows && found.insert(primes.iter().product::<Integer>(), primes).is_none() {
                last_success = Instant::now();
            }
        }
        meter.show(
            found.len() as f64 / rows as f64,
            format!("{} of {rows} found, in {} attempts", found.len(), attempts.end),
        );
        let count = attempts.end - attempts.start;
        // An attempt that ends at once says little of the next, so large numbers keep to one for each thread.
        let may_grow = started.elapsed().as_secs_f64() < BATCH_SECONDS && usual_seconds < BATCH_SECONDS;
        attempts = attempts.end..attempts.end + if may_grow { 2 * count } else { count };
    }
    if found.is_empty() {
        return Err(
            Error::failure(format!("no number was found in {} attempts", attempts.start)).with_advice(advice)
        );
    }
    Ok(found.into_values().collect())
}

fn checked(factors: Vec<Integer>, spec: &Spec) -> Result<Constructed> {
    let mut record = record_of(&factors);
    let n = record.n();
    let proof =
        prove(&mut record, spec).map_err(|fault| Error::failure(format!("{n} was built, but {fault}")))?;
    Ok(Constructed { n, factors, is_proven: proof == Proof::Whole })
}
