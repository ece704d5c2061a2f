//! Estimates a job by running a sample of its units, and simulates its split over ranks.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::Serialize;

use super::memory;
use super::outlook::{self, Finish};
use super::pool::Pool;
use super::sharing;
use crate::analysis::verify::nearest_count;
use crate::error::Result;
use crate::job::Job;
use crate::search::{Path, Spans, Unit};
use crate::store::Identity;

/// No more units than this are sampled, however quick they are.
const MOST_SAMPLES: usize = 1 << 14;

/// A unit's place in a ledger, and a shard without its rows.
const LEDGER_BYTES: f64 = 50.0;
const SHARD_BYTES: f64 = 8e3;

/// Rough seconds on one core for building a byte of the tables that units share.
const TABLE_SECONDS_PER_BYTE: f64 = 3e-8;

#[derive(Serialize)]
pub struct Plan {
    pub job: Identity,
    pub units: usize,
    /// The number of units that were timed. With none, the figures are the cost model's alone.
    pub sampled_units: usize,
    pub core_hours: f64,
    /// The standard error of `core_hours`, as a share of it. It leaves out how machines differ.
    pub standard_error: Option<f64>,
    pub rows: f64,
    /// Whether they come from a law of growth, and not from the sample.
    pub rows_extrapolated: bool,
    pub rows_published: bool,
    pub memory_bytes: u64,
    /// Shards, the merge's temporary files and the table.
    pub disk_bytes: u64,
    /// Ranks of one thread.
    pub ranks: u64,
    /// The time of perfect sharing over that of a simulated run, and the same if half of the ranks are twice as slow.
    pub efficiency: f64,
    pub efficiency_half_slow: f64,
    /// What each rank spends on listing the units and building its tables. The efficiencies include it.
    pub start_seconds: f64,
    pub wall_hours: f64,
    pub finish: Finish,
    /// The kernels' counters, scaled to the whole job.
    pub counters: BTreeMap<&'static str, f64>,
}

/// Samples for `time`, on `threads` threads.
pub fn plan(job: &Job, ranks: u64, time: Duration, threads: u64) -> Result<Plan> {
    let search = job.search();
    let listing = Instant::now();
    let mut costs = Vec::new();
    let mut spans = Spans::default();
    search.units(&mut |unit| {
        costs.push(unit.cost);
        if !time.is_zero() {
            spans.push(&unit.span);
        }
    });
    let start_seconds =
        listing.elapsed().as_secs_f64() + TABLE_SECONDS_PER_BYTE * search.table_bytes() as f64;
    let total: f64 = costs.iter().sum();
    let has_room =
        memory::check_room(search.table_bytes(), 1).inspect_err(|error| log::warn!("{error}")).is_ok();
    let units = if has_room && !time.is_zero() { sample(&spans, &costs) } else { Vec::new() };
    drop(spans);
    // A long unit is sampled by one of its pieces, or none might end in time.
    let is_whole = total < time.as_secs_f64() * threads as f64;
    let longest = if is_whole { f64::INFINITY } else { time.as_secs_f64() / 10.0 };
    let cutter = Arc::clone(&search);
    let mut rng = fastrand::Rng::with_seed(0);
    let pieces = units.into_iter().filter_map(move |unit| {
        if unit.cost > longest { rng.choice(cutter.pieces(unit)) } else { Some(unit) }
    });
    let mut pool = Pool::start(&search, pieces, Path::Fast, threads)?;

    let started = Instant::now();
    let mut samples = Vec::new();
    let mut rows = 0.0;
    let mut counters = BTreeMap::<&'static str, f64>::new();
    while !pool.is_done() && started.elapsed() < time {
        let Some(finished) = pool.poll()? else { continue };
        log::debug!(
            "{}: {:.3} s for a modelled {:.3} s, {:?}",
            finished.unit.span,
            finished.seconds,
            finished.unit.cost,
            finished.sink.counters
        );
        samples.push((finished.unit.cost, finished.seconds));
        rows += finished.sink.rows.len() as f64;
        finished
            .sink
            .counters
            .iter()
            .for_each(|(name, &count)| *counters.entry(name).or_default() += count as f64);
    }
    drop(pool);
    let (modelled, measured) =
        samples.iter().fold((0.0, 0.0), |sums, sample| (sums.0 + sample.0, sums.1 + sample.1));
    let (scale, speed) = if modelled > 0.0 { (total / modelled, measured / modelled) } else { (0.0, 1.0) };
    counters.values_mut().for_each(|count| *count *= scale);

    let squares: f64 = samples.iter().map(|(cost, seconds)| (seconds - speed * cost).powi(2)).sum();
    let unsampled = 1.0 - samples.len() as f64 / costs.len() as f64;
    let timed = with_seconds(&costs, &samples, speed);
    let core_hours = total * speed / 3600.0;
    // Every rank starts by itself, so the start is not shared.
    let with_start = |sharing: f64, speed_of_all: f64| {
        let perfect_seconds = 3600.0 * core_hours / speed_of_all;
        perfect_seconds / (perfect_seconds / sharing + start_seconds)
    };
    let efficiency = with_start(sharing::efficiency(&timed, ranks, |_| 1.0), ranks as f64);
    let half_slow = |rank: u64| if 2 * rank < ranks { 1.0 } else { 0.5 };
    let efficiency_half_slow =
        with_start(sharing::efficiency(&timed, ranks, half_slow), (0..ranks).map(half_slow).sum());
    drop(timed);

    let spec = &job.identity.spec;
    let is_sample = samples.len() < costs.len() || modelled < total * 0.999;
    let is_own = |&(bound, _): &(u128, u64)| {
        is_sample && spec.bound == Some(bound.into()) && spec.conditions.is_empty()
    };
    let published = nearest_count(spec).filter(is_own).map(|(_, count)| count as f64);
    let extrapolated = if is_sample && published.is_none() { outlook::extrapolated_rows(spec) } else { None };
    let rows = published.or(extrapolated).unwrap_or(rows * scale).round();
    let memory_bytes = outlook::rank_bytes(costs.len(), search.table_bytes());
    let ledgers = LEDGER_BYTES * costs.len() as f64 + SHARD_BYTES * ranks as f64;
    Ok(Plan {
        job: job.identity.clone(),
        units: costs.len(),
        sampled_units: samples.len(),
        core_hours,
        standard_error: (samples.len() > 1).then(|| (squares * unsampled).sqrt() / measured),
        rows,
        rows_extrapolated: extrapolated.is_some(),
        rows_published: published.is_some(),
        memory_bytes,
        disk_bytes: (3.0 * outlook::row_bytes(spec) * rows + ledgers) as u64,
        ranks,
        efficiency,
        efficiency_half_slow,
        start_seconds,
        wall_hours: if efficiency > 0.0 {
            core_hours / ranks as f64 / efficiency
        } else {
            start_seconds / 3600.0
        },
        finish: Finish::new(
            rows,
            3600.0 * core_hours / costs.len() as f64,
            outlook::rank_bytes(costs.len(), search.audit_bytes()),
        ),
        counters,
    })
}

/// Units in an order of which every beginning is spread evenly over the job.
fn sample(spans: &Spans, costs: &[f64]) -> Vec<Unit> {
    const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
    let mut places = BTreeMap::new();
    // The last loop makes a small job run whole.
    let spread = (0..MOST_SAMPLES)
        .map(|draw| ((0.5 + draw as f64 * GOLDEN_RATIO).fract() * costs.len() as f64) as usize);
    for index in spread.chain(0..costs.len()) {
        let place = places.len();
        if place < MOST_SAMPLES {
            places.entry(index).or_insert(place);
        }
    }
    let mut indices: Vec<usize> = places.keys().copied().collect();
    indices.sort_by_key(|index| places[index]);
    indices.into_iter().map(|index| Unit { span: spans.get(index), cost: costs[index] }).collect()
}

/// Each unit's modelled cost, and that cost times the error of a random sample.
fn with_seconds(costs: &[f64], samples: &[(f64, f64)], mean_error: f64) -> Vec<(f64, f64)> {
    let typical = costs.iter().sum::<f64>() / costs.len() as f64;
    let telling = samples.iter().filter(|(cost, _)| *cost > typical / 4.0);
    let errors: Vec<f64> = telling.map(|(cost, seconds)| seconds / cost).collect();
    let mut rng = fastrand::Rng::with_seed(0);
    costs.iter().map(|&cost| (cost, cost * rng.choice(&errors).unwrap_or(&mean_error))).collect()
}
