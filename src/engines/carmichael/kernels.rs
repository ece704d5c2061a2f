//! The choices that a user has among the inner loops of a search for Carmichael numbers.

use crate::choice::choices;
use crate::simd::Simd;

/// Choices of kernel. They change neither the table nor the key of any row.
#[derive(Clone, Copy, Debug)]
pub struct Kernels {
    pub method: Method,
    pub completion: Completion,
    pub simd: Simd,
}

impl Default for Kernels {
    fn default() -> Self {
        Self { method: Method::default(), completion: Completion::default(), simd: Simd::best() }
    }
}

choices! {
    #[derive(Default)]
    pub enum Method {
        /// For each D, the cheapest loop (section 4.3)
        #[default]
        Hybrid = "hybrid",
        /// A loop on C (section 4.1)
        Cd = "cd",
        /// A loop on the divisors Δ (section 4.2)
        DDelta = "d-delta",
    }
}

choices! {
    #[derive(Default)]
    pub enum Completion {
        /// The cheapest for each preproduct, in vector lanes where it can
        #[default]
        Auto = "auto",
        /// The plain progression (section 5.1), however long
        Progression = "progression",
        /// Pinch's balanced trial division (section 5.2)
        Pinch = "pinch",
        /// Two progressions of divisors in residue classes (section 5.3)
        ResidueClass = "residue-class",
        /// Lenstra's algorithm, with a multiplier (section 5.4)
        Lenstra = "lenstra",
        /// Factoring M − 1 (section 5.5)
        Factoring = "factoring",
    }
}
