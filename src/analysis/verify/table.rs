//! One pass over a table. Any thread examines a batch of rows, and one puts the findings together in order.

use std::cmp::Ordering;

use ethnum::U256;
use rayon::prelude::*;
use sha2::{Digest, Sha256};

use super::checksums::{self, Checksums, Excerpts};
use super::counts::PublishedCounts;
use super::rows::{self, Proof};
use super::verdict::Verdict;
use crate::error::Result;
use crate::parallel::in_order;
use crate::spec::Spec;
use crate::spelling::setting;
use crate::store::{Evidence, Proven, Record, RowBatch, Slice, Source};
use crate::words::hexadecimal;

/// Passes the rows that it has proved to `observe`, if that is given.
pub fn verify(
    source: Source,
    spec: &Spec,
    compare: bool,
    mut observe: Option<impl FnMut(Proven) -> Result<()>>,
) -> Result<Verdict> {
    let stored = source.stored.clone();
    let mut verdict = Verdict { spec: spec.clone(), ..Verdict::default() };
    let mut counts = PublishedCounts::new(spec);
    let mut checksums = Checksums::new(spec, checksums::PUBLISHED);
    let mut digest = Sha256::new();
    let mut last = Record::default();
    let examiner = Examiner {
        spec,
        unit: source.unit(),
        counts: counts.clone(),
        excerpts: checksums.excerpts(),
        keeps_rows: observe.is_some(),
    };
    let take = |findings: BatchFindings| {
        if let Some((first, _)) = findings.ends.as_ref().filter(|_| findings.is_first_proven) {
            verdict.add_faults(disorder(&last, first).map(|fault| examiner.fault(first, &fault)));
        }
        last = findings.ends.map_or(last.clone(), |(_, last)| last);
        verdict.add(findings.verdict);
        digest.update(&findings.text);
        counts.add_all(&findings.counts);
        checksums.add(findings.excerpts);
        observe.as_mut().map_or(Ok(()), |observe| observe(findings.proven))
    };
    in_order(source.batches(&Slice::default(), evidence(spec)), |batch| examiner.examine(batch), take)?;

    verdict.sha256 = hexadecimal(&digest.finalize());
    verdict.last = last.row.n;
    if stored.is_some_and(|(_, stored)| stored != verdict.sha256) {
        verdict.add_fault("the rows do not have the digest that is stored with them".into());
    }
    verdict.rows_proven = verdict.fault_count == 0;
    let faults_of_rows = verdict.fault_count;
    // Text without a stated bound claims to be complete only up to its last number.
    let extent = spec.bound.unwrap_or(if spec.preproducts_below.is_some() { U256::MAX } else { last.row.n });
    // A list that lies wholly beyond all that is published, as one of constructed numbers does, makes no claim there.
    let compare = compare && (spec.end().is_some() || counts.has_rows_within());
    if compare && spec.conditions.without_factors().is_range() && spec.conditions.below.is_none() {
        counts.compare(spec, extent, &mut verdict);
    }
    if compare && spec.conditions.is_empty() {
        checksums.compare(extent, &mut verdict);
    }
    verdict.unlike_published = verdict.fault_count - faults_of_rows;
    Ok(verdict)
}

/// What tells the reader of a text how it is meant, if it holds this table.
pub fn evidence(spec: &Spec) -> Evidence {
    let spec = spec.clone();
    Evidence {
        is_prime: crate::arith::big::is_probably_prime,
        resembles_row: Box::new(move |n| rows::resembles_row(n, &spec)),
    }
}

struct Examiner<'a> {
    spec: &'a Spec,
    unit: &'static str,
    /// An empty tally of counts and empty excerpts. Each batch starts from a copy of them.
    counts: PublishedCounts,
    excerpts: Excerpts,
    keeps_rows: bool,
}

/// What a batch holds. Whether its first row is in order is not yet known.
struct BatchFindings {
    verdict: Verdict,
    ends: Option<(Record, Record)>,
    is_first_proven: bool,
    text: Vec<u8>,
    counts: PublishedCounts,
    excerpts: Excerpts,
    proven: Proven,
}

impl Examiner<'_> {
    fn examine(&self, batch: RowBatch) -> Result<BatchFindings> {
        // A short list of bare numbers is one batch, and may take long to factor.
        let shortest_task = if matches!(batch, RowBatch::Text(_)) { 1 } else { usize::MAX };
        let mut records = batch.records()?;
        let proofs: Vec<_> = records
            .par_iter_mut()
            .with_min_len(shortest_task)
            .map(|record| rows::prove(record, self.spec))
            .collect();
        let mut findings = BatchFindings {
            verdict: Verdict { count: records.len() as u64, ..Verdict::default() },
            ends: records.first().cloned().zip(records.last().cloned()),
            is_first_proven: proofs.first().is_some_and(|proof| proof.is_ok()),
            text: Vec::new(),
            counts: self.counts.clone(),
            excerpts: self.excerpts.clone(),
            proven: Proven::default(),
        };
        for (index, (record, proof)) in records.iter().zip(proofs).enumerate() {
            let start = findings.text.len();
            record.write_line(&mut findings.text);
            if let Ok(proof) = proof {
                findings.verdict.probable_rows += u64::from(proof == Proof::OnProbablePrimes);
                findings.verdict.unfactored_rows += u64::from(proof == Proof::WithoutFactors);
                findings.counts.add(&record.row);
                findings.excerpts.add(record.row.n, &findings.text[start..]);
                if self.keeps_rows {
                    findings.proven.push(&record.row);
                }
            }
            let fault = proof.err().or_else(|| disorder(&records[index.checked_sub(1)?], record));
            findings.verdict.add_faults(fault.map(|fault| self.fault(record, &fault)));
        }
        Ok(findings)
    }

    fn fault(&self, record: &Record, fault: &str) -> String {
        format!("{} {}: {}: {fault}", self.unit, record.place, record.n())
    }
}

fn disorder(before: &Record, record: &Record) -> Option<String> {
    match record.row.n.cmp(&before.row.n).then_with(|| record.n().cmp(&before.n())) {
        Ordering::Less => {
            Some(format!("it is out of order; {} would sort the rows first", setting("sort", true)))
        }
        Ordering::Equal => Some(format!("it is a repeat; {} would drop it", setting("sort", true))),
        Ordering::Greater => None,
    }
}
