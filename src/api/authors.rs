//! For the authors of primality tests: choosing bases, and building numbers that fool a test.

use std::ops::Range;
use std::path::PathBuf;

use rug::Integer;

use crate::error::Result;
use crate::run::{self, BasesOptions, ConstructOptions, Constructed, Control, HashedBases};
use crate::spec::Spec;

/// A search for bases with which the strong test is right for every number below a bound.
///
/// The test must skip a base that n divides.
///
/// ```
/// use korselt::{BaseSearch, Language};
///
/// assert_eq!(BaseSearch::below(1_000_000).set(2)?.len(), 2);
///
/// let table = BaseSearch::below(1 << 32).hashed(64)?;
/// assert!(table.code(Language::Rust).contains("pub fn is_prime(n: u64) -> bool"));
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BaseSearch(BasesOptions);

impl BaseSearch {
    /// The bound is at most 2^64.
    pub fn below(bound: u128) -> Self {
        Self(BasesOptions { bound: Some(bound), ..BasesOptions::default() })
    }

    /// Fixes the bases that the test tries first.
    pub fn with(self, bases: &[u64]) -> Self {
        Self(BasesOptions { with: bases.to_vec(), ..self.0 })
    }

    /// Takes the strong pseudoprimes to the fixed bases from a complete table, instead of searching for them.
    pub fn table(self, path: impl Into<PathBuf>) -> Self {
        Self(BasesOptions { table: Some(path.into()), ..self.0 })
    }

    /// Searches on so many threads, instead of all cores.
    pub fn threads(mut self, threads: u64) -> Self {
        self.0.speed.threads = Some(threads.clamp(1, run::cores()));
        self
    }

    /// One proven set of so many bases, with the fixed ones first. A hopeless request is an error.
    pub fn set(&self, count: usize) -> Result<Vec<u64>> {
        Ok(run::base_set(&self.0, count, &Control::none())?.1)
    }

    /// A table of so many bases, of which a hash of n picks one to follow the fixed ones.
    pub fn hashed(&self, size: u64) -> Result<HashedBases> {
        Ok(run::hashed_bases(&self.0, size, &Control::none())?.1)
    }
}

/// Builds numbers of a kind, with up to 4096 bits. It claims no completeness.
///
/// ```
/// use korselt::{Construction, Kind, Spec};
///
/// let spec = Spec::builder(Kind::Strong).bases(&[2, 3, 5, 7]).build()?;
/// let numbers = Construction::of_bits(&spec, 128).seed(1).run(2)?;
/// assert!(numbers.iter().all(|number| number.n.significant_bits() == 128 && number.is_proven));
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Construction {
    options: ConstructOptions,
    limits: [Option<Integer>; 2],
}

impl Construction {
    /// Numbers of exactly so many bits.
    pub fn of_bits(spec: &Spec, bits: u32) -> Self {
        let options =
            ConstructOptions { bits: Some(bits.into()), table: spec.to_builder(), ..Default::default() };
        Self { options, limits: [None, None] }
    }

    /// Numbers in a range.
    pub fn within(spec: &Spec, range: Range<Integer>) -> Self {
        let options = ConstructOptions { table: spec.to_builder(), ..Default::default() };
        Self { options, limits: [Some(range.start), Some(range.end)] }
    }

    /// Fixes the random choices. With the same seed, one release gives the same numbers on any machine.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = Some(seed);
        self
    }

    /// Works on so many threads, instead of all cores.
    pub fn threads(mut self, threads: u64) -> Self {
        self.options.speed.threads = Some(threads.clamp(1, run::cores()));
        self
    }

    /// Builds so many different numbers and sorts them. It gives fewer if no more are found, and an error if none is.
    pub fn run(&self, rows: u64) -> Result<Vec<Constructed>> {
        let options = ConstructOptions { rows: Some(rows.max(1)), ..self.options.clone() };
        run::construct(&options, self.limits.clone(), &Control::none())
    }
}
