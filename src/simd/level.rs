//! The instruction sets, by the names that a user gives them.

use crate::choice::choices;

choices! {
    /// The instructions that a user asks for.
    #[derive(Default)]
    pub enum Level {
        /// The best that this processor has
        #[default]
        Auto = "auto",
        /// AVX-512 F and DQ
        Avx512 = "avx512",
        /// AVX2 with FMA
        Avx2 = "avx2",
        /// NEON, of 64-bit ARM
        Neon = "neon",
        /// Plain arithmetic, for any processor
        Portable = "portable",
    }
}
