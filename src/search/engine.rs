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
        /// Shallue and Webster's, from the smallest prime upward, for Carmichael and Lucas-Carmichael numbers
        Ascending = "ascending",
        /// From the largest prime, for pseudoprimes to one base
        Cyclotomic = "cyclotomic",
        /// Liu's range sieve, for pseudoprimes to one base
        Sieve = "sieve",
    }
}
