//! Recomputes parts of a table on the plain exact path, and compares them with it.
//!
//! Proving each row cannot show that a row is missing. This can: for all numbers below a small bound, and for the
//! units that it draws. Where a table is nearly empty, the near misses of those units show whether the search works.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use ethnum::U256;
use rayon::prelude::*;

use super::memory;
use super::pool::{Finished, Pool};
use super::progress::Meter;
use crate::error::{Error, ErrorKind, Result};
use crate::interrupt;
use crate::job::Job;
use crate::search::{Coverage, NearMisses, Path, Searcher, Sink, Span, Unit};
use crate::spec::{Row, Spec};
use crate::spelling::setting;
use crate::store::{self, Proven, Spill};

/// The start of a table is recomputed as far as the fast kernels would get in this many modelled seconds.
const START_SECONDS: f64 = 0.03;
const LEAST_START: u128 = 1_000_000;

/// Holds the proven rows of a table in a temporary file, since the units depend on where it ends.
pub struct Audit {
    spec: Spec,
    units_wanted: u64,
    rng: fastrand::Rng,
    spill: Spill,
    /// The least number of each batch of rows, and where it lies.
    batches: Vec<(U256, Range<u64>)>,
    seen: u64,
    /// A fair sample of the rows, whose units are drawn too.
    sample: Vec<Row>,
    /// Numbers whose factors are unknown, so that their units are too.
    unfactored: BTreeSet<U256>,
}

#[derive(Default)]
pub struct Audited {
    pub units: usize,
    pub all_units: u64,
    /// The rows of the units that were drawn, and their near misses by sort.
    pub rows: u64,
    pub near_misses: BTreeMap<&'static str, u64>,
    /// What the plain search has in common with the fast one.
    pub shared: &'static str,
    /// Everything below this was recomputed, and agrees.
    pub complete_below: Option<U256>,
    /// Each difference, after its number. One in the near misses says nothing of the table below any bound, and comes last.
    pub faults: BTreeSet<(U256, String)>,
}

/// The part of a job that a run has finished. Its keys are those of the run's own engine.
pub struct FinishedPart<'a> {
    pub job: &'a Job,
    pub coverage: &'a Coverage,
}

/// A bound, with the search and the units of the table below it.
type Start = (U256, Arc<dyn Searcher>, Vec<Unit>);

fn search_for(spec: &Spec) -> Result<Arc<dyn Searcher>> {
    Ok(Job::for_audit(spec).map_err(|error| error.at("an audit"))?.search())
}

fn spill_error(error: Error) -> Error {
    error
        .with_kind(ErrorKind::Failure)
        .at("an audit")
        .with_advice("set TMPDIR to a folder with room for the table")
}

/// The near misses that only one of the two searches has.
fn differences(NearMisses { fast, plain }: &NearMisses) -> impl Iterator<Item = String> {
    let lost = plain.difference(fast).map(|miss| format!("audit: the fast search loses {miss}"));
    lost.chain(fast.difference(plain).map(|miss| format!("audit: the plain search does not find {miss}")))
}

/// The parts of a unit that some shards cover.
fn covered_parts(unit: Unit, coverage: &Coverage) -> Vec<Unit> {
    let gaps: Vec<Span> = coverage.gaps(&unit.span).collect();
    match &gaps[..] {
        [] => vec![unit],
        [gap] if *gap == unit.span => Vec::new(),
        _ => {
            let part = |span: Span| Unit { cost: unit.cost * unit.span.share_of(&span), span };
            Coverage::of(&gaps).gaps(&unit.span).map(part).collect()
        }
    }
}

/// Keeps each item with the same chance, given how many there have been with this one.
fn keep_fairly<T>(
    kept: &mut Vec<T>,
    most: u64,
    seen: u64,
    rng: &mut fastrand::Rng,
    item: impl FnOnce() -> T,
) {
    if seen <= most {
        kept.push(item());
    } else if let Some(place) = kept.get_mut(rng.u64(..seen) as usize) {
        *place = item();
    }
}

impl Audit {
    /// Prepares an audit that will draw `count` units, or all if there are no more.
    pub fn new(spec: &Spec, count: u64, seed: u64) -> Result<Self> {
        // A table that cannot be audited is refused before it is read.
        search_for(&spec.with_bound(spec.bound.unwrap_or(U256::ONE)))?;
        Ok(Self {
            spec: spec.clone(),
            units_wanted: count,
            rng: fastrand::Rng::with_seed(seed),
            spill: Spill::new(&std::env::temp_dir()).map_err(spill_error)?,
            batches: Vec::new(),
            seen: 0,
            sample: Vec::new(),
            unfactored: BTreeSet::new(),
        })
    }

    /// Takes the valid rows of the table, a batch at a time.
    pub fn observe(&mut self, proven: Proven) -> Result<()> {
        self.unfactored.extend(&proven.unfactored);
        let most = self.units_wanted.div_ceil(2).min(1 << 16);
        let mut row = Row::default();
        for &start in &proven.starts {
            self.seen += 1;
            keep_fairly(&mut self.sample, most, self.seen, &mut self.rng, || {
                store::unpack_first(&mut &proven.packed[start..], &mut row).expect("the row was just packed");
                row.clone()
            });
        }
        if let Some(least) = proven.least {
            self.batches.push((least, self.spill.append(&proven.packed).map_err(spill_error)?));
        }
        Ok(())
    }

    /// A table without a bound is audited up to its `last` number. Nothing below `known` needs recomputing as a whole.
    pub fn finish(mut self, last: U256, known: U256, threads: u64) -> Result<Audited> {
        if self.spec.bound.is_none() && self.spec.preproducts_below.is_none() {
            let bound = last.checked_add(U256::ONE).filter(|_| last > 0);
            let advice = || {
                let needed = setting("bound", "B");
                Error::input(format!(
                    "an audit of this list needs {needed}, since its last number does not give one"
                ))
                .in_field("bound")
            };
            self.spec.bound = Some(bound.ok_or_else(advice)?);
        }
        let search = search_for(&self.spec)?;
        let mut audited = self.recompute_sample(&search, &Coverage::of([&Span::everything()]), threads)?;
        let mut complete_below =
            (audited.units as u64 == audited.all_units).then(|| self.spec.end()).flatten();
        if let Some((bound, search, units)) =
            self.start()?.filter(|start| complete_below.is_none() && start.0 > known)
        {
            audited.faults.extend(self.compare(&search, units, Some(bound), threads)?.faults);
            complete_below = Some(bound);
        }
        audited.complete_below = complete_below.filter(|_| audited.faults.is_empty());
        Ok(audited)
    }

    /// Ends the audit of a run that is not finished, which shows no range complete.
    pub fn finish_part(mut self, part: &FinishedPart<'_>, threads: u64) -> Result<Audited> {
        self.recompute_sample(&part.job.search(), part.coverage, threads)
    }

    fn recompute_sample(
        &mut self,
        search: &Arc<dyn Searcher>,
        coverage: &Coverage,
        threads: u64,
    ) -> Result<Audited> {
        memory::check_room(search.audit_bytes(), 1).map_err(|error| error.at("an audit"))?;
        let (units, all_units) = self.draw(&**search, coverage);
        log::info!("recomputing {} of {all_units} units by the plain search", units.len());
        Ok(Audited {
            all_units,
            shared: search.shared_with_audit(),
            ..self.compare(search, units, None, threads)?
        })
    }

    /// Half are the units of random rows, since most units of some jobs hold none. The others are drawn evenly.
    fn draw(&mut self, search: &dyn Searcher, coverage: &Coverage) -> (Vec<Unit>, u64) {
        let keys: BTreeSet<_> = self.sample.iter().map(|row| search.owner(row)).collect();
        let mut with_rows = Vec::new();
        let mut others = Vec::new();
        let mut seen = 0;
        search.units(&mut |whole| {
            for unit in covered_parts(whole, coverage) {
                if keys.range(unit.span.start.clone()..unit.span.end.clone()).next().is_some() {
                    with_rows.push(unit);
                } else {
                    seen += 1;
                    keep_fairly(&mut others, self.units_wanted, seen, &mut self.rng, || unit);
                }
            }
        });
        self.rng.shuffle(&mut others);
        let all = seen + with_rows.len() as u64;
        (with_rows.into_iter().chain(others).take(self.units_wanted as usize).collect(), all)
    }

    /// The largest bound below which the whole table is cheap to recompute.
    fn start(&self) -> Result<Option<Start>> {
        let end = self.spec.bound.unwrap_or(10u128.pow(18).into());
        let mut cheapest = None;
        let decades = std::iter::successors(Some(U256::new(LEAST_START)), |bound| Some(bound * 10))
            .take_while(|&bound| bound < end);
        for bound in decades.chain([end]) {
            let search = search_for(&self.spec.with_bound(bound))?;
            let mut units = Vec::new();
            search.units(&mut |unit| units.push(unit));
            if units.iter().map(|unit| unit.cost).sum::<f64>() > START_SECONDS {
                break;
            }
            cheapest = Some((bound, search, units));
        }
        Ok(cheapest)
    }

    /// The table's rows below a bound that have some keys.
    fn listed(
        &self,
        search: &dyn Searcher,
        keys: &Coverage,
        bound: Option<U256>,
    ) -> Result<BTreeMap<U256, Row>> {
        let is_below = |n: U256| bound.is_none_or(|bound| n < bound);
        let batches = self.batches.par_iter().filter(|(least, _)| is_below(*least)).map(|(_, place)| {
            let mut bytes = Vec::new();
            let mut row = Row::default();
            let mut rows = Vec::new();
            self.spill.read(place.clone(), &mut bytes)?;
            let mut rest = &bytes[..];
            while !rest.is_empty() {
                store::unpack_first(&mut rest, &mut row)?;
                if is_below(row.n) && keys.multiplicity(&search.owner(&row)) > 0 {
                    rows.push((row.n, row.clone()));
                }
            }
            Ok(rows)
        });
        Ok(batches.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// Recomputes units, and compares their rows with the table's. Given a bound, they are those of the table's start,
    /// and their near misses are left out.
    fn compare(
        &self,
        search: &Arc<dyn Searcher>,
        units: Vec<Unit>,
        below: Option<U256>,
        threads: u64,
    ) -> Result<Audited> {
        let keys = Coverage::of(units.iter().map(|unit| &unit.span));
        let mut listed = self.listed(&**search, &keys, below.or(self.spec.bound))?;
        let mut audited = Audited { units: units.len(), ..Audited::default() };
        let search = Arc::clone(search);
        let task = move |span: &Span, sink: &mut Sink| {
            search.run(span, Path::Plain, sink);
            if below.is_none() {
                sink.near_misses = search.near_misses(span);
            }
        };
        let mut pool = Pool::with_task(task, units.into_iter(), threads)?;
        let mut meter = Meter::new(None);
        let mut done = 0;
        while !pool.is_done() {
            interrupt::check()?;
            meter.show(
                done as f64 / audited.units as f64,
                format!("{done} of {} units recomputed", audited.units),
            );
            let Some(Finished { sink, .. }) = pool.poll()? else { continue };
            done += 1;
            for row in sink.rows.into_iter().filter(|row| self.spec.conditions.admits(row)) {
                audited.rows += 1;
                if listed.remove(&row.n).is_none() && !self.unfactored.contains(&row.n) {
                    audited.faults.insert((row.n, format!("audit: the table lacks {row}")));
                }
            }
            for miss in &sink.near_misses.plain {
                *audited.near_misses.entry(miss.sort).or_default() += 1;
            }
            audited.faults.extend(differences(&sink.near_misses).map(|fault| (U256::MAX, fault)));
        }
        let extra =
            listed.into_iter().map(|(n, row)| (n, format!("audit: the plain search does not find {row}")));
        audited.faults.extend(extra);
        Ok(audited)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::first_primes;
    use crate::engines::pseudoprime::Descending;
    use crate::simd::Simd;
    use crate::spec::Kind;

    /// The near misses and the faults of some units of a table that has no rows.
    fn audit(sabotage: fn(Descending) -> Descending) -> (u64, Vec<String>) {
        let spec = Spec {
            kind: Kind::Strong,
            bases: first_primes(9),
            bound: Some(10u128.pow(17).into()),
            ..Spec::default()
        };
        let search = sabotage(Descending::new(&spec, Simd::best()));
        let mut units = Vec::new();
        search.units(&mut |unit| units.push(unit));
        let mut misses = NearMisses::default();
        for unit in units.iter().rev().step_by(units.len() / 5) {
            misses.extend(search.near_misses(&unit.span));
        }
        (misses.plain.len() as u64, differences(&misses).collect())
    }

    #[test]
    fn both_searches_have_the_same_near_misses() {
        let (count, faults) = audit(|search| search);
        assert!(count > 1000 && faults.is_empty(), "{count} {faults:?}");
    }

    #[test]
    fn broken_sifting_is_noticed() {
        let faults = audit(Descending::with_broken_sifting).1;
        assert!(
            faults
                .iter()
                .any(|fault| fault.contains("fast search loses") && fault.ends_with("pair of primes"))
        );
    }

    #[test]
    fn broken_screening_is_noticed() {
        let faults = audit(Descending::with_broken_screening).1;
        assert!(!faults.is_empty() && faults.iter().all(|fault| fault.contains("power")), "{faults:?}");
    }
}
