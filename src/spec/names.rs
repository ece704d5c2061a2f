//! The name of a table, as its folder and the lists of published counts have it. Runs are found again by their
//! names, so the name of a table never changes.

use super::conditions::Conditions;
use super::factor_counts::FactorCounts;
use super::parameters::Parameters;
use super::table::Spec;
use crate::fields::Fields;
use crate::words::{joined, short};

/// A part of a name that would be longer than this is replaced by a hash.
const LONGEST_PART: usize = 60;

impl Spec {
    /// Its name without its range and its numbers of factors, under which published values are listed.
    pub(crate) fn published_name(&self) -> String {
        let conditions = Conditions { from: None, below: None, factors: None, ..self.conditions.clone() };
        Self { bound: None, conditions, ..self.clone() }.name()
    }

    /// A name for the job's folder, such as `carmichael-1e18`.
    pub(crate) fn name(&self) -> String {
        let mut parts = vec![self.kind.to_string()];
        parts.extend(self.even.then(|| "even".into()));
        parts.extend(self.k.map(|k| format!("k{k}")));
        parts.extend(self.preproducts_below.map(|x| format!("x{}", short(x))));
        parts.extend(self.parameters.map(Parameters::name));
        parts.extend(self.max_d.map(|most| format!("maxd{most}")));
        if !self.bases.is_empty() {
            let list = joined(&self.bases, "_");
            parts.push(if list.len() <= LONGEST_PART { format!("b{list}") } else { hashed("bases", &list) });
        }
        parts.extend(self.conditions.from.map(|from| format!("from{}", short(from))));
        parts.extend(self.bound.map(short));
        parts.extend(match self.factors() {
            FactorCounts::ANY => None,
            FactorCounts { least, most } if least == most => Some(format!("d{least}")),
            FactorCounts { least, most } => Some(format!("d{least}to{most}")),
        });
        parts.extend(self.conditions.divisible_by.iter().map(|m| format!("m{m}")));
        let others =
            Conditions { from: None, factors: None, divisible_by: Vec::new(), ..self.conditions.clone() };
        parts.extend(name_of(&others));
        parts.join("-")
    }
}

fn hashed(prefix: &str, text: &str) -> String {
    format!("{prefix}{:08x}", xxhash_rust::xxh3::xxh3_64(text.as_bytes()) as u32)
}

/// Conditions by their fields, as in `primes3mod4`.
fn name_of(conditions: &Conditions) -> Option<String> {
    let mut parts = Vec::new();
    for (label, texts) in conditions.given() {
        for text in texts {
            let value = text.replace("..", "to").replace(',', "_").replace([' ', '='], "");
            parts.push(label.name.replace('-', "") + &value);
        }
    }
    let name = parts.join("-");
    match name.len() {
        0 => None,
        1..=LONGEST_PART => Some(name),
        _ => Some(hashed("where", &name)),
    }
}
