//! A hashed table of bases as source code: one whole function `is_prime`.

use super::hashed::{HashedBases, MULTIPLIER};
use crate::choice::choices;
use crate::json::to_json;
use crate::version::VERSION_AND_COMMIT;
use crate::words::joined;

const BASES_ON_A_LINE: usize = 8;

choices! {
    /// A form in which a [`HashedBases`] can be printed.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum Language {
        /// C99, with the 128-bit integers of GCC and Clang
        #[default]
        C = "c",
        /// Rust
        Rust = "rust",
        /// Python
        Python = "python",
        /// The bound, the bases and the hash, with no code
        Json = "json",
    }
}

impl HashedBases {
    /// The source of a function `is_prime(n)`, which is right for every n below the bound.
    pub fn code(&self, language: Language) -> String {
        let template = match language {
            Language::C => include_str!("templates/is_prime.c.txt"),
            Language::Rust => include_str!("templates/is_prime.rs.txt"),
            Language::Python => include_str!("templates/is_prime.py.txt"),
            Language::Json => return self.json(),
        };
        let largest = self.bases.iter().max().copied().unwrap_or(0);
        let bits = [8, 16, 32].into_iter().find(|&bits| largest >> bits == 0).unwrap_or(64);
        // A decimal literal of C is signed unless it says otherwise.
        let literal = |base: &u64| {
            if language == Language::C && base >> 63 == 1 { format!("{base}u") } else { base.to_string() }
        };
        let lines = self
            .bases
            .chunks(BASES_ON_A_LINE)
            .map(|line| format!("    {},", joined(line.iter().map(literal), ", ")));
        let values = [
            ("@BOUND@", self.bound.to_string()),
            ("@VERSION@", VERSION_AND_COMMIT.to_owned()),
            ("@FIXED@", joined(self.with.iter().map(literal), ", ")),
            ("@FIXED_COUNT@", self.with.len().to_string()),
            ("@SIZE@", self.bases.len().to_string()),
            ("@BITS@", bits.to_string()),
            ("@MULTIPLIER@", format!("{MULTIPLIER:#x}")),
            ("@BASES@", joined(lines, "\n")),
        ];
        values.iter().fold(template.to_owned(), |code, (name, value)| code.replace(name, value))
    }

    fn json(&self) -> String {
        #[derive(serde::Serialize)]
        struct WithHash<'a> {
            hash: String,
            #[serde(flatten)]
            table: &'a HashedBases,
        }
        let hash = format!("(n * {MULTIPLIER} % 2**64 >> 32) * {} >> 32", self.bases.len());
        to_json(&WithHash { hash, table: self }) + "\n"
    }
}
