//! One pass over a table, which proves its rows in parallel and keeps count.

use std::cmp::Ordering;

use ethnum::U256;
use rayon::prelude::*;

use super::checksums::{self, Checksums};
use super::counts::Counts;
use super::rows::{self, Proof};
use super::verdict::Verdict;
use crate::error::Result;
use crate::search::{Row, Spec};
use crate::store::{Digest, Record, Slice, Source, batches};

/// Passes each row that it has proved to `observe`.
pub fn verify(
    source: Source,
    spec: &Spec,
    compare: bool,
    mut observe: impl FnMut(&Row) -> Result<()>,
) -> Result<Verdict> {
    let (unit, stored) = (source.unit(), source.stored.clone());
    let mut verdict = Verdict { spec: spec.clone(), ..Verdict::default() };
    let (mut counts, mut checksums) = (Counts::new(spec), Checksums::new(spec, checksums::PUBLISHED));
    let (mut digest, mut last) = (Digest::default(), Record::default());
    for batch in batches(source.records(&Slice::default())?) {
        let mut batch = batch?;
        let proofs: Vec<_> = batch.par_iter_mut().map(|record| rows::prove(record, spec)).collect();
        for (record, proof) in batch.into_iter().zip(proofs) {
            let order = record.row.n.cmp(&last.row.n);
            let disorder = match order.then_with(|| record.n().cmp(&last.n())) {
                Ordering::Less => Some("it is out of order; --sort would sort the rows first".into()),
                Ordering::Equal => Some("it is a repeat; --sort would drop it".into()),
                Ordering::Greater => None,
            };
            if let Ok(proof) = proof {
                verdict.probable_rows += u64::from(proof == Proof::OnProbablePrimes);
                verdict.unfactored_rows += u64::from(proof == Proof::WithoutFactors);
                counts.add(&record.row);
                checksums.add(&record.row);
                observe(&record.row)?;
            }
            if let Some(fault) = proof.err().or(disorder) {
                verdict.add_fault(format!("{unit} {}: {}: {fault}", record.place, record.n()));
            }
            verdict.count += 1;
            digest.push_record(&record);
            last = record;
        }
    }
    (verdict.sha256, verdict.last) = (digest.finish(), last.row.n);
    if stored.is_some_and(|(_, stored)| stored != verdict.sha256) {
        verdict.add_fault("the rows do not have the digest that is stored with them".into());
    }
    verdict.rows_proven = verdict.fault_count == 0;
    // Text without a stated bound claims to be complete only up to its last number.
    let extent =
        spec.bound.map_or(if spec.preproducts_below.is_some() { U256::MAX } else { last.row.n }, U256::from);
    if compare && spec.selection.is_all() {
        counts.compare(spec, extent, &mut verdict);
        checksums.compare(extent, &mut verdict);
    }
    Ok(verdict)
}
