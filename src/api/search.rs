//! The type [`Search`], with which a program computes a table.

use std::path::Path;
use std::sync::atomic::AtomicBool;

use super::table::Table;
use crate::analysis::Entry;
use crate::error::{Error, Result};
use crate::fields::Settings;
use crate::job::{Config, Job, JobOptions, RunOptions};
use crate::run::{self, Control, World};
use crate::search::Engine;
use crate::spec::{Kind, Spec, SpecBuilder};
use crate::spelling::field;

const MOST_THREADS: u64 = 4096;

/// A table to compute on this machine, in memory or into a folder.
///
/// ```
/// use korselt::{Kind, Search, Spec};
///
/// let first = Search::carmichael(10_000).run()?.next().expect("there are seven")?;
/// assert_eq!((first.n, first.factors), (561.into(), vec![3, 11, 17]));
///
/// let spec = Spec::builder(Kind::Strong).bases(&[2, 3]).bound(2_000_000).build()?;
/// assert_eq!(Search::new(&spec).threads(1).count()?, 3);
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Search(JobOptions);

impl Search {
    /// The search for any table, by its cheapest engine and on all cores.
    pub fn new(spec: &Spec) -> Self {
        Self::of(spec.to_builder())
    }

    /// The Carmichael numbers below a bound.
    pub fn carmichael(bound: u128) -> Self {
        Self::of(Spec::builder(Kind::Carmichael).bound(bound))
    }

    /// The Lucas–Carmichael numbers below a bound.
    pub fn lucas_carmichael(bound: u128) -> Self {
        Self::of(Spec::builder(Kind::LucasCarmichael).bound(bound))
    }

    /// The odd composites below a bound that pass the Fermat test to every base.
    pub fn fermat(bases: &[u64], bound: u128) -> Self {
        Self::of(Spec::builder(Kind::Fermat).bases(bases).bound(bound))
    }

    /// The odd composites below a bound that pass Euler's test with the Jacobi symbol to every base.
    pub fn euler(bases: &[u64], bound: u128) -> Self {
        Self::of(Spec::builder(Kind::Euler).bases(bases).bound(bound))
    }

    /// The odd composites below a bound that pass the strong test to every base.
    pub fn strong(bases: &[u64], bound: u128) -> Self {
        Self::of(Spec::builder(Kind::Strong).bases(bases).bound(bound))
    }

    /// Any job, by the keys of a config and their values as text. A switch takes `true` or `false`.
    ///
    /// ```
    /// let search = korselt::Search::with([("kind", "strong-lucas"), ("from", "5460"), ("bound", "1e4")])?;
    /// assert_eq!(search.run()?.map(|entry| entry.map(|entry| entry.n)).collect::<Result<Vec<_>, _>>()?, [5777]);
    /// # Ok::<(), korselt::Error>(())
    /// ```
    pub fn with<'a>(flags: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Self> {
        Ok(Self(Config::new(&flags.into_iter().collect(), &Settings::default())?.job))
    }

    fn of(table: SpecBuilder) -> Self {
        Self(JobOptions { table, ..JobOptions::default() })
    }

    /// Searches with this engine, for instance to check the table of another.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.0.engine = Some(engine);
        self
    }

    /// Searches on so many threads, from 1 to 4096. Other numbers are brought into that range.
    pub fn threads(mut self, threads: u64) -> Self {
        self.0.speed.threads = Some(threads.clamp(1, MOST_THREADS));
        self
    }

    /// Runs the whole search, and then gives its numbers in ascending order. A bound or a base beyond the limits is an error.
    pub fn run(&self) -> Result<impl Iterator<Item = Result<Entry>> + use<>> {
        self.run_unless(&AtomicBool::new(false))
    }

    /// Works as [`Self::run`] does, but ends with an error soon after another thread sets `stop`.
    pub fn run_unless(&self, stop: &AtomicBool) -> Result<impl Iterator<Item = Result<Entry>> + use<>> {
        let rows = run::list_alone(&Job::new(&self.0)?, &Control::until(stop))?;
        Ok(rows.map(|row| row.map(Entry::of)))
    }

    /// The first `rows` numbers of the table, ascending. It needs no bound; one that is given is where it gives up.
    ///
    /// If the conditions give a range of factors with two ends, it gives so many for each number of factors in turn.
    ///
    /// ```
    /// use korselt::{Conditions, Kind, Search, Spec};
    /// let spec = Spec::builder(Kind::Carmichael).conditions(Conditions::default().factors(3..=5)).build()?;
    /// let least: Vec<_> = Search::new(&spec).least(1)?.into_iter().map(|entry| entry.n).collect();
    /// assert_eq!(least, [561, 41041, 825265]);
    /// # Ok::<(), korselt::Error>(())
    /// ```
    pub fn least(&self, rows: u64) -> Result<Vec<Entry>> {
        self.least_unless(rows, &AtomicBool::new(false))
    }

    /// Works as [`Self::least`] does, but ends with an error soon after another thread sets `stop`.
    pub fn least_unless(&self, rows: u64, stop: &AtomicBool) -> Result<Vec<Entry>> {
        least(&self.0, rows, &Control::until(stop))
    }

    /// The number of rows, of which it keeps none.
    pub fn count(&self) -> Result<u64> {
        run::count(&Job::new(&self.0)?, &World::alone())
    }

    /// Saves the search in a run directory, and opens its table. It resumes whatever work of the same job is there.
    pub fn tabulate(&self, folder: impl AsRef<Path>) -> Result<Table> {
        self.tabulate_unless(folder, &AtomicBool::new(false))
    }

    /// Tabulates as [`Self::tabulate`] does. Soon after another thread sets `stop`, it saves its finished work and ends
    /// with an error of the kind [`Stop`](crate::ErrorKind::Stop).
    pub fn tabulate_unless(&self, folder: impl AsRef<Path>, stop: &AtomicBool) -> Result<Table> {
        let run = RunOptions { out: Some(folder.as_ref().to_owned()), ..RunOptions::default() };
        tabulate(&Config { job: self.0.clone(), run }, &Control::until(stop))
    }
}

/// The least rows of a job's table, or of its table for each number of factors.
pub fn least(options: &JobOptions, rows: u64, control: &Control<'_>) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    run::least(options, rows, control, |answer| {
        entries.extend(answer.rows.into_iter().map(Entry::of));
        Ok(())
    })?;
    Ok(entries)
}

/// Runs a whole job in this process, and opens its table.
pub fn tabulate(config: &Config, control: &Control<'_>) -> Result<Table> {
    if config.run.part.is_some() || config.run.no_merge {
        let [part, no_merge] = ["part", "no-merge"].map(field);
        return Err(Error::input(format!("a run with {part} or {no_merge} makes no table")));
    }
    let job = Job::new(&config.job)?;
    let folder = job.folder(&config.run);
    run::tabulate(job, &config.run, control, &World::alone())?;
    Table::open_for_lookups(&folder, Default::default())
}
