//! Builds a hashed table of bases. A hash deals the targets into *buckets*, and each bucket gets a base that exposes it.

use std::ops::Range;

use serde::Serialize;

use super::options::{BasesForecast, BasesOptions};
use super::targets::{TargetSample, Targets, passes_or_skips};
use crate::engines::witness::{Target, Witness, usual_seconds};
use crate::error::{Error, Result};
use crate::json::{as_string, exact_list};
use crate::parallel::{in_order, on_threads};
use crate::run::control::Control;
use crate::run::progress::Meter;
use crate::search::Path;
use crate::simd::Simd;
use crate::spelling::field;
use crate::store::Spill;

/// 2^64 over the golden ratio. Tables that users have printed depend on it.
pub const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

const MOST_BUCKETS: u64 = 1 << 24;

/// The buckets lie on so many shelves of a temporary file, and one shelf at a time is in memory.
const SHELVES: u64 = 256;
const TARGET_BYTES: usize = 12;
const BUFFER_BYTES: usize = TARGET_BYTES << 12;

/// With this variable set, the bases are found by the plain twin of the kernel. The benchmark compares the two.
const PLAIN_VARIABLE: &str = "KORSELT_PLAIN_BASES";

/// A primality test for the numbers below a bound: the strong test to some fixed bases, and then to one base that a hash
/// of n picks from a table. It skips a base that n divides.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct HashedBases {
    /// The test is right for every n below this.
    #[serde(serialize_with = "as_string")]
    pub bound: u128,
    /// The bases that the test tries first.
    #[serde(with = "exact_list")]
    pub with: Vec<u64>,
    /// The bases of the table, one for each value of the hash.
    #[serde(with = "exact_list")]
    pub bases: Vec<u64>,
}

impl HashedBases {
    /// The base that the table has for n.
    pub fn base_for(&self, n: u64) -> u64 {
        self.bases[bucket(n, self.bases.len() as u64) as usize]
    }
}

fn bucket(n: u64, size: u64) -> u64 {
    ((n.wrapping_mul(MULTIPLIER) >> 32) * size) >> 32
}

/// The forecast of a table of `size` bases, and unless it is a dry run, that table.
pub fn hashed_bases(
    options: &BasesOptions,
    size: u64,
    control: &Control<'_>,
) -> Result<(BasesForecast, HashedBases)> {
    let bound = options.checked_bound()?;
    if !(1..=MOST_BUCKETS).contains(&size) {
        return Err(Error::input(format!("{} is from 1 to 2^24", field("hashed"))).in_field("hashed"));
    }
    let with = if options.with.is_empty() { vec![2] } else { options.with.clone() };
    let source = Targets { bound, fixed: &with, table: options.table.as_deref(), speed: &options.speed };
    let sample = source.sample()?;
    let forecast =
        BasesForecast { for_targets: source.seconds(&sample)?, for_bases: table_seconds(&sample, size) };
    if options.dry_run {
        return Ok((forecast, HashedBases { bound, with, bases: Vec::new() }));
    }
    forecast.check(&format!("give a larger {}, or more bases in {}", field("hashed"), field("with")))?;
    forecast.announce(control);

    let shelves = Shelves::fill(&source, size, control)?;
    let simd = options.speed.simd()?;
    let mut bases = Vec::new();
    on_threads(options.threads(), || {
        let mut meter = Meter::new(control.watcher);
        let find = |targets: Vec<Target>| base_of_bucket(targets, simd, control);
        in_order(shelves.buckets(), find, |base| {
            bases.push(base);
            meter.show(bases.len() as f64 / size as f64, format!("{} of {size} bases found", bases.len()));
            Ok(())
        })
    })?;
    Ok((forecast, HashedBases { bound, with, bases }))
}

/// The weight of a bucket is about normal, and a base takes e^weight tries. So the heaviest buckets decide the cost.
fn table_seconds(TargetSample { targets, scale }: &TargetSample, size: u64) -> f64 {
    const STEPS: i32 = 8;
    let moment =
        |power: i32| scale * targets.iter().map(|one| one.weight(1).powi(power)).sum::<f64>() / size as f64;
    let [mean, deviation] = [moment(1), moment(2).sqrt()];
    // No bucket is likely to be more standard deviations from the mean than this.
    let widest = (2.0 * (size as f64).ln()).sqrt();
    let deviations = (-STEPS..=STEPS).map(|step| widest * f64::from(step) / f64::from(STEPS));
    let density = |z: f64| (-z * z / 2.0).exp();
    let seconds: f64 =
        deviations.clone().map(|z| density(z) * usual_seconds((mean + z * deviation).exp())).sum();
    size as f64 * seconds / deviations.map(density).sum::<f64>()
}

fn base_of_bucket(targets: Vec<Target>, simd: Simd, control: &Control<'_>) -> Result<u64> {
    let path = if std::env::var_os(PLAIN_VARIABLE).is_some() { Path::Plain } else { Path::Fast };
    let mut search = Witness::new(targets.clone(), simd, path);
    let base = loop {
        control.check()?;
        if let (Some(base), _) = search.step() {
            break base;
        }
    };
    // This check shares no arithmetic with the search.
    match targets.iter().find(|target| passes_or_skips(target.n, base)) {
        Some(target) => {
            Err(Error::failure(format!("the proof has failed: {} passes the base {base}", target.n)))
        }
        None => Ok(base),
    }
}

/// The targets of a table, in a temporary file. A shelf has some buckets that follow each other.
struct Shelves {
    size: u64,
    spill: Spill,
    places: Vec<Vec<Range<u64>>>,
}

impl Shelves {
    fn fill(source: &Targets<'_>, size: u64, control: &Control<'_>) -> Result<Self> {
        let spill = Spill::new(&std::env::temp_dir())?;
        let mut places = vec![Vec::new(); SHELVES as usize];
        let mut buffers = vec![Vec::<u8>::new(); SHELVES as usize];
        source.for_each(control, &mut |Target { n, share }| {
            let shelf = (bucket(n, size) / size.div_ceil(SHELVES)) as usize;
            buffers[shelf].extend(n.to_le_bytes().into_iter().chain(share.to_le_bytes()));
            if buffers[shelf].len() == BUFFER_BYTES {
                places[shelf].push(spill.append(&std::mem::take(&mut buffers[shelf]))?);
            }
            control.check()
        })?;
        for (places, buffer) in places.iter_mut().zip(buffers) {
            places.push(spill.append(&buffer)?);
        }
        Ok(Self { size, spill, places })
    }

    /// The targets of each bucket in turn.
    fn buckets(&self) -> impl Iterator<Item = Result<Vec<Target>>> {
        (0..SHELVES).flat_map(|shelf| match self.buckets_of(shelf) {
            Ok(buckets) => buckets.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        })
    }

    fn buckets_of(&self, shelf: u64) -> Result<Vec<Vec<Target>>> {
        let width = self.size.div_ceil(SHELVES);
        let first = shelf * width;
        let mut buckets = vec![Vec::new(); self.size.saturating_sub(first).min(width) as usize];
        let mut bytes = Vec::new();
        self.places[shelf as usize]
            .iter()
            .try_for_each(|place| self.spill.read(place.clone(), &mut bytes))?;
        for &[n @ .., a, b, c, d] in bytes.as_chunks::<TARGET_BYTES>().0 {
            let target = Target { n: u64::from_le_bytes(n), share: f32::from_le_bytes([a, b, c, d]) };
            buckets[(bucket(target.n, self.size) - first) as usize].push(target);
        }
        Ok(buckets)
    }
}
