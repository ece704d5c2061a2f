//! What a job will need, as far as that can be said before it runs. All of it is estimates.

use serde::Serialize;

use crate::analysis::verify::nearest_count;
use crate::job::Job;
use crate::search::{Path, Sink, Span};
use crate::spec::{Conditions, Congruence, Family, Spec};

/// The table from which the length of larger ones is extrapolated. It takes a tenth of a second.
const PILOT_BOUND: u128 = 10u128.pow(11);

/// The seconds of a Zen 3 core for a row, and the shares of those that only one thread can do. They are rounded up
/// from 10^18, since larger rows take longer.
const MERGE_SECONDS: (f64, f64) = (1.2e-6, 0.1);
const VERIFY_SECONDS: (f64, f64) = (1.6e-6, 0.1);

/// The units that the merge job audits, and how much longer than usual the slowest of them may take there.
const AUDITED_UNITS: u64 = 8;
const AUDIT_SLOWDOWN: f64 = 100.0;

/// The merge job gets more cores until it takes this long, up to as many as it can keep busy.
const FINISH_SECONDS: f64 = 600.0;
const MOST_FINISH_THREADS: u64 = 16;

/// Memory, rounded up from runs at 10^24: for any process, for each unit of the job, and for a thread that merges.
const BASE_BYTES: f64 = 50e6;
const BYTES_PER_UNIT: f64 = 25.0;
const MERGE_THREAD_BYTES: f64 = 70e6;

/// The rows of a table that grows like x·exp(−κ·log x·log log log x/log log x), which Pomerance (1981) conjectured
/// for Carmichael numbers and for pseudoprimes. κ changes very slowly, so another bound gives it: that of a published
/// count, or else a small one.
///
/// A sample of units cannot do this, since nearly all rows lie in a tiny share of the work.
pub fn extrapolated_rows(spec: &Spec) -> Option<f64> {
    let has_law = match spec.kind.family() {
        Family::Carmichael | Family::LucasCarmichael | Family::Lucas => true,
        Family::Pseudoprime => {
            spec.bases.len() == 1 || spec.kind.definition().base_test == Some(Congruence::Fermat)
        }
        Family::SmallPreproduct | Family::KStrong | Family::BailliePsw => false,
    };
    let is_whole = spec.conditions.is_range();
    let bound = spec.bound.filter(|&bound| has_law && is_whole && bound > PILOT_BOUND)?;
    let known = nearest_count(spec);
    let (small, count) = known.filter(|known| known.0 >= PILOT_BOUND).or_else(|| run_pilot(spec))?;

    let exponent = |x: f64| x.ln() * x.ln().ln().ln() / x.ln().ln();
    let below = |x: f64| x * (count as f64 / small as f64).powf(exponent(x) / exponent(small as f64));
    let left_out = spec.conditions.from.map_or(0.0, |from| below(from.as_f64().max(100.0)));
    Some(below(bound.as_f64()) - left_out)
}

/// A small bound, and the number of rows below it.
fn run_pilot(spec: &Spec) -> Option<(u128, u64)> {
    // The time of a Lucas table is linear in its bound.
    let bound = if spec.kind.family() == Family::Lucas { PILOT_BOUND / 100 } else { PILOT_BOUND };
    let whole = Spec { conditions: Conditions::default(), max_d: None, ..spec.with_bound(bound) };
    let mut sink = Sink::default();
    let search = Job::for_audit(&whole).ok()?.search();
    search.run(&Span::everything(), Path::Fast, &mut sink);
    Some((bound, sink.rows.len() as u64))
}

/// The bytes of a row in a shard, in a table or packed in memory, which are about the same: 17 at 10^18.
pub fn row_bytes(spec: &Spec) -> f64 {
    0.28 * f64::from(256 - spec.limits().0.leading_zeros())
}

/// For the worst case: a rank that resumes a run, and then merges it on one thread.
pub fn rank_bytes(units: usize, table_bytes: u64) -> u64 {
    (BASE_BYTES + MERGE_THREAD_BYTES + BYTES_PER_UNIT * units as f64) as u64 + table_bytes
}

/// What merging, verifying and auditing a table take.
#[derive(Serialize)]
pub struct Finish {
    pub threads: u64,
    pub memory_bytes: u64,
    pub merge_hours: f64,
    /// The hours of verifying, with the audit.
    pub verify_hours: f64,
}

impl Finish {
    pub fn new(rows: f64, unit_seconds: f64, rank_bytes: u64) -> Self {
        let on = |threads: u64| {
            let hours = |(seconds, serial): (f64, f64)| {
                rows * seconds * (serial + (1.0 - serial) / threads as f64) / 3600.0
            };
            let audit = AUDITED_UNITS.div_ceil(threads) as f64 * AUDIT_SLOWDOWN * unit_seconds / 3600.0;
            Self {
                threads,
                memory_bytes: rank_bytes + (threads - 1) * MERGE_THREAD_BYTES as u64,
                merge_hours: hours(MERGE_SECONDS),
                verify_hours: hours(VERIFY_SECONDS) + audit,
            }
        };
        let mut choices = (0..MOST_FINISH_THREADS.ilog2()).map(|doublings| on(1 << doublings));
        choices
            .find(|finish| 3600.0 * finish.hours() <= FINISH_SECONDS)
            .unwrap_or_else(|| on(MOST_FINISH_THREADS))
    }

    pub fn hours(&self) -> f64 {
        self.merge_hours + self.verify_hours
    }
}
