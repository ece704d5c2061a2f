//! What the verifier found.

use ethnum::U256;
use serde::Serialize;

use crate::spec::Spec;

/// Further faults are counted but not described.
const FAULTS_SHOWN: usize = 50;

#[derive(Debug, Default, Serialize)]
pub struct Verdict {
    pub spec: Spec,
    pub count: u64,
    pub sha256: String,
    /// Whether each row belongs to the table and is in its place.
    pub rows_proven: bool,
    /// Rows with a factor that passes the Baillie–PSW test but has no proof.
    pub probable_rows: u64,
    /// Rows that are proven composite and pass the test, but whose factors were not found.
    pub unfactored_rows: u64,
    /// How many published counts were compared, and the largest bound among them.
    pub counts_compared: u64,
    pub compared_up_to: Option<String>,
    pub checksums_compared: u64,
    pub fault_count: u64,
    pub faults: Vec<String>,
    /// The faults that are differences from what is published.
    #[serde(skip)]
    pub unlike_published: u64,
    /// The bound below which no row is missing, and what showed it.
    #[serde(skip)]
    pub complete: Option<(U256, &'static str)>,
    #[serde(skip)]
    pub last: U256,
}

impl Verdict {
    pub fn add_fault(&mut self, fault: String) {
        self.fault_count += 1;
        if self.faults.len() < FAULTS_SHOWN {
            self.faults.push(fault);
        }
    }

    pub fn add_faults(&mut self, faults: impl IntoIterator<Item = String>) {
        faults.into_iter().for_each(|fault| self.add_fault(fault));
    }

    /// Adds the rows and the faults of a later batch.
    pub fn add(&mut self, batch: Self) {
        self.count += batch.count;
        self.probable_rows += batch.probable_rows;
        self.unfactored_rows += batch.unfactored_rows;
        self.fault_count += batch.fault_count - batch.faults.len() as u64;
        self.add_faults(batch.faults);
    }

    /// Takes a check that found no row missing below a bound. It counts only if all rows are right.
    pub fn add_completeness(&mut self, bound: U256, means: &'static str) {
        if self.rows_proven && self.complete.is_none_or(|(known, _)| known < bound) {
            self.complete = Some((bound, means));
        }
    }
}
