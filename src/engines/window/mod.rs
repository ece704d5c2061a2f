//! The window engine: it tests the numbers of a short range directly, for a table of any kind.
//!
//! A [sieve](sieve) takes out the multiples that a small prime rules out. What is left gets a quick necessary
//! [test](definition). A number that passes is dropped only if it is proven prime, or if it fails the kind's
//! definition. The proofs for the primes set the speed.
//!
//! It shares no tree with any other engine. A row's key is its distance from the start of the range.

mod definition;
mod sieve;

use std::ops::Range;
use std::sync::OnceLock;

use crate::arith::big;
use crate::engines::cutting::Cutter;
use crate::search::{Key, Path, Searcher, Sink, Span, Unit};
use crate::simd::Simd;
use crate::spec::{Row, Spec};
use definition::DirectTest;
use sieve::{SEGMENT, WindowSieve};

const SECTION: u64 = 0;

pub struct ShortRange {
    numbers: Range<u128>,
    definition: DirectTest,
    simd: Simd,
    sieve: OnceLock<WindowSieve>,
}

impl ShortRange {
    /// The tests in lanes take exponents below 2^95.
    pub const MAX_BOUND: u128 = 10u128.pow(28);

    /// A longer range would take centuries.
    const MAX_WIDTH: u128 = 10u128.pow(18);

    pub fn new(spec: &Spec, simd: Simd) -> Self {
        let numbers = Self::numbers_of(spec);
        assert!(numbers.end <= Self::MAX_BOUND && Self::takes(spec));
        Self { numbers, definition: DirectTest::new(spec), simd, sieve: OnceLock::new() }
    }

    /// Whether a table within the engine's limit has a range that is short enough.
    pub fn takes(spec: &Spec) -> bool {
        spec.bound.is_some() && {
            let numbers = Self::numbers_of(spec);
            numbers.end - numbers.start <= Self::MAX_WIDTH
        }
    }

    fn numbers_of(spec: &Spec) -> Range<u128> {
        let end = spec.narrow_bound().expect("a range has an end");
        spec.conditions.from.map_or(0, |from| from.min(end.into()).as_u128())..end
    }

    fn width(&self) -> u64 {
        (self.numbers.end - self.numbers.start) as u64
    }

    pub fn seconds(&self) -> f64 {
        self.width() as f64 * self.definition.seconds_per_number(self.numbers.end)
    }

    fn sieve(&self) -> &WindowSieve {
        self.sieve.get_or_init(|| WindowSieve::new(&self.definition, self.width()))
    }

    /// The numbers of a range that may be rows.
    fn candidates(&self, numbers: Range<u128>, path: Path, sink: &mut Sink) -> Vec<u128> {
        if path == Path::Plain {
            return numbers.filter(|&n| self.definition.passes_quick_test(n)).collect();
        }
        let left = self.sieve().survivors(numbers);
        sink.count("numbers tested", left.len() as u64);
        self.definition.pass_quick_test(left, self.simd)
    }
}

impl Searcher for ShortRange {
    fn units(&self, emit: &mut dyn FnMut(Unit)) {
        let seconds = self.definition.seconds_per_number(self.numbers.end);
        Cutter::cut(emit, |cutter| cutter.add_evenly(&[SECTION], 0..self.width(), seconds));
    }

    fn run(&self, span: &Span, path: Path, sink: &mut Sink) {
        let Some(offsets) = span.window().child(SECTION).map(|window| window.leaves()) else { return };
        let end = self.numbers.start + u128::from(offsets.end.min(self.width()));
        // No composite is below 4.
        let start = (self.numbers.start + u128::from(offsets.start)).max(4);
        for start in (start..end).step_by(SEGMENT) {
            for n in self.candidates(start..end.min(start + SEGMENT as u128), path, sink) {
                if !big::is_prime(n) {
                    sink.rows.extend(self.definition.row_of(n));
                }
            }
        }
    }

    fn owner(&self, row: &Row) -> Key {
        let offset = row.n.saturating_sub(self.numbers.start.into());
        vec![SECTION, offset.min(u64::MAX.into()).as_u64()]
    }

    fn section_name(&self, _section: u64) -> String {
        "short range".into()
    }

    fn shared_with_audit(&self) -> &'static str {
        "the test of a number that the sieve has left"
    }

    fn table_bytes(&self) -> u64 {
        WindowSieve::MOST_BYTES
    }
}
