//! Compares a table with the digests and sums in `checksums.tsv`. No search reads that file.

use ethnum::U256;
use sha2::{Digest, Sha256};

use super::verdict::Verdict;
use crate::notation::parse_integer;
use crate::spec::{FactorCounts, Spec};
use crate::words::hexadecimal;

pub const PUBLISHED: &str = include_str!("checksums.tsv");

enum ChecksumState {
    Text(Sha256),
    /// With LF and with CRLF between the lines, since the line ends of a published file may not be known.
    Numbers([Sha256; 2]),
    Largest,
    Sum(u64),
}

struct PublishedChecksum {
    /// The bound and the check, as they are written, and the published value.
    words: [&'static str; 3],
    bound: U256,
    state: ChecksumState,
    largest: U256,
}

pub struct Checksums {
    checks: Vec<PublishedChecksum>,
}

/// What each check needs of a batch of rows.
#[derive(Clone)]
pub struct Excerpts(Vec<Excerpt>);

#[derive(Clone)]
struct Excerpt {
    bound: U256,
    form: ExcerptForm,
    largest: U256,
}

#[derive(Clone)]
enum ExcerptForm {
    Text(Vec<u8>),
    /// Each number after a line end.
    Numbers([Vec<u8>; 2]),
    Sum(u64),
}

impl Excerpts {
    pub fn add(&mut self, n: U256, line: &[u8]) {
        for excerpt in self.0.iter_mut().filter(|excerpt| n < excerpt.bound) {
            match &mut excerpt.form {
                ExcerptForm::Text(text) => text.extend_from_slice(line),
                ExcerptForm::Numbers(texts) => {
                    let digits = line.split(|byte| !byte.is_ascii_digit()).next().unwrap_or_default();
                    for (text, end) in texts.iter_mut().zip(LINE_ENDS) {
                        text.extend_from_slice(end.as_bytes());
                        text.extend_from_slice(digits);
                    }
                }
                ExcerptForm::Sum(sum) => *sum = sum.wrapping_add(n.as_u64()),
            }
            excerpt.largest = n;
        }
    }
}

const LINE_ENDS: [&str; 2] = ["\n", "\r\n"];

impl Checksums {
    pub fn new(spec: &Spec, published: &'static str) -> Self {
        let family = spec.published_name();
        let lines = published.lines().map(|line| line.split('\t').collect::<Vec<_>>());
        let checks =
            lines.filter(|fields| fields[0] == family && spec.factors() == FactorCounts::ANY).map(|fields| {
                let state = match fields[2] {
                    "sha256 of text" => ChecksumState::Text(Sha256::new()),
                    "sha256 of numbers" => ChecksumState::Numbers(Default::default()),
                    "largest number" => ChecksumState::Largest,
                    _ => ChecksumState::Sum(0),
                };
                let bound = parse_integer(fields[1]).expect("a bound is a number").to_u128_wrapping().into();
                PublishedChecksum {
                    words: [fields[1], fields[2], fields[3]],
                    bound,
                    state,
                    largest: U256::ZERO,
                }
            });
        Self { checks: checks.filter(|check| spec.bound.is_none_or(|bound| check.bound <= bound)).collect() }
    }

    /// Makes an empty excerpt for each checksum, which one batch of rows will fill.
    pub fn excerpts(&self) -> Excerpts {
        let excerpt = |check: &PublishedChecksum| Excerpt {
            bound: check.bound,
            form: match check.state {
                ChecksumState::Text(_) => ExcerptForm::Text(Vec::new()),
                ChecksumState::Numbers(_) => ExcerptForm::Numbers(Default::default()),
                ChecksumState::Largest | ChecksumState::Sum(_) => ExcerptForm::Sum(0),
            },
            largest: U256::ZERO,
        };
        Excerpts(self.checks.iter().map(excerpt).collect())
    }

    pub fn add(&mut self, excerpts: Excerpts) {
        for (check, excerpt) in
            self.checks.iter_mut().zip(excerpts.0).filter(|(_, excerpt)| excerpt.largest > 0)
        {
            match (&mut check.state, excerpt.form) {
                (ChecksumState::Text(hasher), ExcerptForm::Text(text)) => hasher.update(text),
                (ChecksumState::Numbers(hashers), ExcerptForm::Numbers(texts)) => {
                    for ((hasher, text), end) in hashers.iter_mut().zip(texts).zip(LINE_ENDS) {
                        hasher.update(&text[if check.largest == 0 { end.len() } else { 0 }..]);
                    }
                }
                (ChecksumState::Sum(sum), ExcerptForm::Sum(more)) => *sum = sum.wrapping_add(more),
                _ => {}
            }
            check.largest = excerpt.largest;
        }
    }

    /// Compares those that lie within what the table claims.
    pub fn compare(self, extent: U256, verdict: &mut Verdict) {
        for PublishedChecksum { words: [bound, name, published], state, largest, .. } in
            self.checks.into_iter().filter(|check| check.bound <= extent)
        {
            let ours = match state {
                ChecksumState::Text(_) if verdict.unfactored_rows > 0 => continue,
                ChecksumState::Text(hasher) => vec![hexadecimal(&hasher.finalize())],
                ChecksumState::Numbers(hashers) => (hashers.into_iter().zip(LINE_ENDS))
                    .flat_map(|(hasher, end)| {
                        [end, ""].map(|last| hexadecimal(&hasher.clone().chain_update(last).finalize()))
                    })
                    .collect(),
                ChecksumState::Largest => vec![largest.to_string()],
                ChecksumState::Sum(sum) => vec![sum.to_string()],
            };
            verdict.checksums_compared += 1;
            if !ours.iter().any(|value| value == published) {
                verdict.add_fault(format!("{name} below {bound}: {}, but {published} is published", ours[0]));
                verdict.complete = None;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::row;

    /// From `sha256sum` and by hand, for 561 and 1105.
    const KNOWN: &str = "carmichael\t1200\tsha256 of text\tb4e87c1c9eed5c242fe2365cfd8c0339d20c03d92036be34bbdcb5ca18d1442f\ncarmichael\t1200\tsha256 of numbers\tb759eaf4b496edfba4fc50516b8a716242806ea16781dca7568566b31b51ed5c\n\
        carmichael\t1200\tsha256 of numbers\tda7887687afef29411f8afbe03a68f9e8389f0df17e2e9d82553d69eaef7ef8f\ncarmichael\t1200\tlargest number\t1105\ncarmichael\t1200\tsum modulo 2^64\t1666";

    fn verdict(products: &[&str], extent: u128) -> Verdict {
        let (mut checksums, mut verdict) = (Checksums::new(&Spec::default(), KNOWN), Verdict::default());
        for row in products.iter().map(|product| row(product)) {
            let mut excerpts = checksums.excerpts();
            excerpts.add(row.n, format!("{row}\n").as_bytes());
            checksums.add(excerpts);
        }
        checksums.compare(extent.into(), &mut verdict);
        verdict
    }

    #[test]
    fn each_check_passes_for_the_table_and_fails_without_a_row() {
        let counts = |verdict: Verdict| (verdict.checksums_compared, verdict.fault_count);
        assert_eq!(counts(verdict(&["3*11*17", "5*13*17", "7*13*19"], 1729)), (5, 0));
        assert_eq!(counts(verdict(&["3*11*17"], 1200)), (5, 5));
        assert_eq!(counts(verdict(&["3*11*17"], 561)), (0, 0));
    }

    #[test]
    fn the_published_checks_apply_to_their_tables() {
        let base_2 = Spec {
            kind: crate::spec::Kind::Fermat,
            bases: vec![2],
            bound: Some(U256::ONE << 64),
            ..Spec::default()
        };
        assert_eq!(
            [Spec::default(), base_2].map(|spec| Checksums::new(&spec, PUBLISHED).checks.len()),
            [3, 2]
        );
    }
}
