//! The names of the methods of search. A run stores its engine, since that gives its keys their meaning.

use serde::{Deserialize, Serialize};

use crate::choice::choices;

choices! {
    /// A method of search. Every engine that takes a job gives the same table.
    #[derive(Default, Serialize, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    #[non_exhaustive]
    pub enum Engine {
        /// From the second largest prime downward
        #[default]
        Descending = "descending",
        /// From the smallest prime upward, as Shallue and Webster do; the quickest for many factors
        Ascending = "ascending",
        /// From the largest prime, for pseudoprimes to one base
        Cyclotomic = "cyclotomic",
        /// Liu's range sieve, for pseudoprimes to one base
        Sieve = "sieve",
        /// Tests each number of a short range
        Window = "window",
    }
}
