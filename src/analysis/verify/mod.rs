//! Proves every row of a table, and compares its counts with the published ones.
//!
//! The proofs use GMP and this folder's own code. Where they borrow the searches' factoring, for a
//! bare number or a primality proof, its answer is only a hint that is then proved.

mod counts;
mod primes;
mod rows;
mod verdict;

use ethnum::U256;
use rayon::prelude::*;

pub use rows::belongs;
pub use verdict::Verdict;

use super::table::{Table, batches, factor_bare};
use crate::error::Result;
use crate::search::Row;
use crate::store::Digest;
use counts::Counts;

/// Passes each row that it has proved to `observe`.
pub fn verify(table: Table, compare_counts: bool, mut observe: impl FnMut(&Row)) -> Result<Verdict> {
    let (unit, Table { source, spec }) = (table.source.unit(), table);
    let mut verdict = Verdict { spec: spec.clone(), ..Verdict::default() };
    let (mut counts, mut digest, mut last) = (Counts::new(&spec), Digest::default(), U256::ZERO);
    for batch in batches(source.rows) {
        let mut batch = batch?;
        let check = |row: &mut Row| {
            if factor_bare(row) { rows::fault(row, &spec) } else { Some("it could not be factored".into()) }
        };
        let faults: Vec<Option<String>> = batch.par_iter_mut().map(|(_, row)| check(row)).collect();
        for ((position, row), fault) in batch.iter().zip(faults) {
            let disorder = match row.n.cmp(&std::mem::replace(&mut last, row.n)) {
                std::cmp::Ordering::Less => Some("it is out of order".into()),
                std::cmp::Ordering::Equal => Some("it is a repeat".into()),
                std::cmp::Ordering::Greater => None,
            };
            if fault.is_none() {
                counts.add(row);
                observe(row);
            }
            if let Some(fault) = fault.or(disorder) {
                verdict.add_fault(format!("{unit} {position}: {}: {fault}", row.n));
            }
            verdict.count += 1;
            digest.push(row);
        }
    }
    verdict.sha256 = digest.finish();
    if source.stored.is_some_and(|(_, stored)| stored != verdict.sha256) {
        verdict.add_fault("the rows do not have the digest that is stored with them".into());
    }
    if compare_counts {
        counts.compare(&spec, last, &mut verdict);
    }
    Ok(verdict)
}
