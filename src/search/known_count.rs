//! A count that a whole search must reach, and that is known without searching.

use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KnownCount {
    /// The name under which units count.
    pub counter: &'static str,
    pub count: u64,
}

impl KnownCount {
    /// Checks the sum over units that cover the whole search. If some of them overlap, it may be larger.
    pub fn check(self, sum: u64, has_overlaps: bool) -> Result<()> {
        let agrees = if has_overlaps { sum >= self.count } else { sum == self.count };
        if agrees {
            return Ok(());
        }
        Err(Error::failure(format!(
            "the search fails its own check: it has {sum} {}, and must have {}; \
             a machine may be faulty, so run the job again in a new folder",
            self.counter, self.count
        )))
    }
}
