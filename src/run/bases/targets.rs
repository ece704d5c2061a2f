//! The odd composites below a bound that pass or skip each of some fixed bases.

use std::collections::BTreeSet;
use std::path::Path;

use crate::analysis::TableReader;
use crate::analysis::verify::nearest_count;
use crate::arith::{big, divisors, factor, is_prime, prime_powers};
use crate::engines::witness::Target;
use crate::error::{Error, Result};
use crate::job::{Job, SpeedOptions};
use crate::run::control::Control;
use crate::run::list::list_alone;
use crate::spec::{Kind, Row, Spec};
use crate::spelling::field;
use crate::store::{Check, Reading};
use crate::words::{as_power, joined};

/// Without a fixed base every odd composite is a target. No single base is known to reach this far.
pub const MOST_WITHOUT_BASES: u128 = 1_000_000;

/// The seconds for reading one row of a table, with the rows that are no targets.
const READ_SECONDS: f64 = 10e-6;

pub struct Targets<'a> {
    pub bound: u128,
    pub fixed: &'a [u64],
    pub table: Option<&'a Path>,
    pub speed: &'a SpeedOptions,
}

/// The targets below a small bound, and by how much the weight of all is larger.
pub struct TargetSample {
    pub targets: Vec<Target>,
    pub scale: f64,
}

/// The test of a program, in GMP's integers.
pub fn passes_or_skips(n: u64, base: u64) -> bool {
    base.is_multiple_of(n) || big::passes_strong_test(&n.into(), base)
}

impl Targets<'_> {
    fn spec(&self) -> Result<Spec> {
        Spec::builder(Kind::Strong).bases(self.fixed).bound(self.bound).build()
    }

    fn job(&self) -> Result<Job> {
        Job::at_speed(&self.spec()?, self.speed)
    }

    /// Passes on each target once.
    pub fn for_each(&self, control: &Control<'_>, take: &mut dyn FnMut(Target) -> Result<()>) -> Result<()> {
        if self.fixed.is_empty() {
            let mut composites = (9..self.bound as u64).step_by(2).filter(|&n| !is_prime(n));
            return composites.try_for_each(|n| take(Target::new(n, &factor(n))));
        }
        self.skipping().into_iter().try_for_each(|n| take(Target::new(n, &factor(n))))?;
        let mut take_row = |row: Row| {
            let primes: Vec<u64> = row.factors.iter().map(|&p| p as u64).collect();
            take(Target::new(row.n.as_u64(), &primes))
        };
        match self.table {
            Some(path) => self.read(path, &mut take_row),
            None => list_alone(&self.job()?, control)?.try_for_each(|row| take_row(row?)),
        }
    }

    pub fn all(&self, control: &Control<'_>) -> Result<Vec<Target>> {
        let mut targets = Vec::new();
        self.for_each(control, &mut |target| {
            targets.push(target);
            Ok(())
        })?;
        Ok(targets)
    }

    /// The targets that divide a base. No table has them, since there they count as failing.
    fn skipping(&self) -> BTreeSet<u64> {
        let mut all = BTreeSet::new();
        for &base in self.fixed {
            let mut of_base = Vec::new();
            divisors(prime_powers(&factor(base)), base, &mut of_base);
            all.extend(of_base.into_iter().filter(|&n| n > 1 && n % 2 == 1 && !is_prime(n)));
        }
        all.retain(|&n| {
            u128::from(n) < self.bound && self.fixed.iter().all(|&base| passes_or_skips(n, base))
        });
        all
    }

    /// Takes the strong pseudoprimes from a table that holds them all, and perhaps more.
    fn read(&self, path: &Path, take: &mut dyn FnMut(Row) -> Result<()>) -> Result<()> {
        let table = TableReader::open(path, Reading::default(), Check::Whole)?;
        let name = table.source.name.clone();
        if table.is_text() {
            log::warn!(
                "{name} is taken to be complete below {}, and the result is only as good as that",
                as_power(self.bound.into())
            );
        } else {
            self.check_covers(&table.spec, &name)?;
        }
        let published = nearest_count(&self.spec()?);
        let mut count = 0;
        for row in table.rows() {
            let row = row?;
            if row.n >= self.bound {
                break;
            } else if row.n % 2 == 1
                && self.fixed.iter().all(|&base| big::passes_strong_test_wide(row.n.as_u128(), base))
            {
                count += u64::from(published.is_some_and(|(bound, _)| row.n < bound));
                take(row)?;
            }
        }
        match published.filter(|&(_, published)| published != count) {
            Some((bound, published)) => Err(Error::input(format!(
                "{name} is not complete: it has {count} of the {published} strong pseudoprimes below {}",
                as_power(bound.into())
            ))),
            None => Ok(()),
        }
    }

    fn check_covers(&self, spec: &Spec, name: &str) -> Result<()> {
        let is_implied = [Kind::Fermat, Kind::Euler, Kind::WeakEuler, Kind::Strong].contains(&spec.kind)
            && spec.bases.iter().all(|base| self.fixed.contains(base));
        if is_implied && spec.conditions.is_empty() && spec.bound >= Some(self.bound.into()) {
            return Ok(());
        }
        let needed = format!(
            "the strong pseudoprimes to {} below {}",
            joined(self.fixed, ","),
            as_power(self.bound.into())
        );
        let fault = format!("{name} holds the {spec}, and may lack some of {needed}");
        Err(Error::input(fault)
            .with_advice(format!("{} names the first bases", field("with")))
            .in_field("table"))
    }

    /// Takes a sample, in under a second. Nearly all the weight lies in products of two primes, whose number grows like
    /// √B/log² B.
    pub fn sample(&self) -> Result<TargetSample> {
        let small = self.bound.min(10u128.pow(10 + self.fixed.len().min(5) as u32));
        let growth = |bound: u128| (bound as f64).sqrt() / (bound as f64 + 1.0).ln().powi(2);
        let targets = Targets { bound: small, table: None, ..*self }.all(&Control::none())?;
        Ok(TargetSample { targets, scale: growth(self.bound) / growth(small) })
    }

    /// The modelled seconds for getting them.
    pub fn seconds(&self, sample: &TargetSample) -> Result<f64> {
        if self.table.is_some() || self.fixed.is_empty() {
            return Ok(sample.scale * sample.targets.len() as f64 * READ_SECONDS);
        }
        let mut seconds = 0.0;
        self.job()?.search().units(&mut |unit| seconds += unit.cost);
        Ok(seconds)
    }
}
