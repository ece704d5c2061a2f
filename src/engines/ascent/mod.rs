//! The ascent: the tree of the ascending engine, with a look ahead. It serves numbers with many prime factors.
//!
//! For each number of factors it builds n from its smallest prime upward, as Shallue and Webster (2024, section 6.2)
//! do. Each prime has a *modulus* that must divide n − ε, so a node's cofactors lie in one class modulo the lcm L of its
//! moduli. A node ends when that class has no member below the bound, or when the primes that may still follow leave no
//! room. A [`AscentRule`] gives the moduli and finds the last prime. `docs/narrow.md` has the proof.
//!
//! A row's key is its number of factors, and then all its primes but the last.

mod ahead;
mod cost;
mod lanes;
mod node;
mod plain;
mod question;
mod rule;
mod table;
#[cfg(test)]
mod tests;
mod walk;

pub use rule::{AscentRule, Factor};

use crate::arith::PrimeTable;
use crate::engines::cutting::Cutter;
use crate::search::{Key, Path, Searcher, Sink, Span, Unit};
use crate::shared_table::{Ingredients, SharedTable};
use crate::simd::Simd;
use crate::spec::{Row, Spec};
use cost::CostSample;
use question::Question;
use table::{FactorTable, FactorsOfRange, MAX_END, ShortTable};

/// The paths of a first sample, and of the largest that chooses an engine, cuts a unit again, or lists the units.
const FIRST_PATHS: f64 = 24.0;
const MOST_FORECAST_PATHS: f64 = 2e3;
const MOST_PIECE_PATHS: f64 = 4e3;
const MOST_PATHS: f64 = 4e4;

/// One path is drawn for this many seconds of work, which adds about 1% to them.
const SECONDS_PER_PATH: f64 = 5e-3;

/// A unit rests on this many paths at least, or its cost would be mostly noise.
const PATHS_PER_UNIT: f64 = 5.0;

/// A unit of more seconds than this is run in pieces.
const LONG_UNIT: f64 = 1.0;

pub struct Ascent {
    question: Question,
    simd: Simd,
    short: ShortTable,
    /// The table of all factors. It is made only if the short table is too short.
    whole: SharedTable<FactorTable, FactorsOfRange>,
}

impl Ascent {
    pub fn new(spec: &Spec, rule: impl AscentRule + 'static, simd: Simd) -> Self {
        let question = Question::new(spec, Box::new(rule));
        Self { short: ShortTable::new(&question), question, simd, whole: SharedTable::default() }
    }

    pub fn key(row: &Row) -> Key {
        let all_but_last = &row.factors[..row.factors.len().saturating_sub(1)];
        let primes = all_but_last.iter().map(|&p| u64::try_from(p).unwrap_or(u64::MAX));
        [row.factors.len() as u64].into_iter().chain(primes).collect()
    }

    /// Whether a table can hold all the primes that the search needs. If not, it must not be run.
    pub fn is_within_reach(&self) -> bool {
        self.short.needed_end <= MAX_END
    }

    /// A quick guess at the seconds of the whole search.
    pub fn rough_seconds(&self) -> f64 {
        total(&self.samples(MOST_FORECAST_PATHS))
    }

    /// Passes the work of the whole search to a cutter.
    pub fn describe(&self) -> impl Fn(&mut Cutter<'_>) + use<> {
        described(self.samples(MOST_PATHS))
    }

    /// A sample that is as large as the search is worth.
    fn samples(&self, most_paths: f64) -> Vec<CostSample> {
        let mut paths = FIRST_PATHS;
        loop {
            let samples = cost::sample(&self.question, &self.short.table, Span::everything().window(), paths);
            let wanted = (total(&samples) / SECONDS_PER_PATH).min(most_paths);
            if wanted < 1.5 * paths {
                return samples;
            }
            paths = wanted.min(32.0 * paths);
        }
    }

    fn table(&self) -> &FactorTable {
        if self.short.is_whole() {
            return &self.short.table;
        }
        let end = self.short.needed_end;
        let source = Ingredients { name: "primes with their moduli", range: 0..end, piece_width: 1 << 20 };
        self.whole.get(
            source,
            || FactorTable::empty(end),
            |range| table::piece(&self.question, range),
            FactorTable::join,
        )
    }
}

fn total(samples: &[CostSample]) -> f64 {
    samples.iter().map(|sample| sample.seconds).sum()
}

fn described(samples: Vec<CostSample>) -> impl Fn(&mut Cutter<'_>) {
    move |cutter| {
        for CostSample { key, seconds } in &samples {
            let (&entry, prefix) = key.split_last().expect("a key has entries");
            cutter.add(prefix, entry, *seconds);
        }
    }
}

impl Searcher for Ascent {
    fn units(&self, emit: &mut dyn FnMut(Unit)) {
        Cutter::cut_into(|_| MOST_PATHS / PATHS_PER_UNIT, emit, self.describe());
    }

    fn pieces(&self, unit: Unit) -> Vec<Unit> {
        if unit.cost <= LONG_UNIT {
            return vec![unit];
        }
        let paths = (unit.cost / SECONDS_PER_PATH).min(MOST_PIECE_PATHS);
        let samples = cost::sample(&self.question, &self.short.table, unit.span.window(), paths);
        Cutter::cut_finely(&unit, described(samples))
    }

    fn run(&self, span: &Span, path: Path, sink: &mut Sink) {
        match path {
            Path::Fast => self.simd.run(walk::Walk::new(&self.question, self.table(), span.window(), sink)),
            Path::Plain => plain::run(&self.question, span.window(), sink),
        }
    }

    fn owner(&self, row: &Row) -> Key {
        Self::key(row)
    }

    fn section_name(&self, _section: u64) -> String {
        "search".into()
    }

    /// Each prime has a modulus, and a few threads have copies.
    fn shared_with_audit(&self) -> &'static str {
        "the modulus of each prime, and the last step of a node"
    }

    fn table_bytes(&self) -> u64 {
        (8.0 * PrimeTable::primes_bytes(self.short.needed_end)) as u64
    }
}
