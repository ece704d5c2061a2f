//! The command `korselt psi`, which finds the least strong pseudoprime to the first primes.

use super::exit::{Outcome, on_ranks};
use super::flags::Flags;
use super::output::Style;
use crate::fields::parse_count;
use crate::job::SpeedOptions;
use crate::run::{self};

#[derive(clap::Args)]
pub struct Args {
    /// The number of prime bases
    #[arg(value_name = "M", allow_negative_numbers = true, value_parser = |text: &str| parse_count(text, "64"))]
    m: u64,
    #[command(flatten)]
    speed: Flags<SpeedOptions>,
    #[command(flatten)]
    style: Style,
}

impl Args {
    pub fn run(self) -> Outcome {
        on_ranks(false, |world| {
            let speed = world.on_each(|| self.speed.parse())?;
            world.on_each(|| speed.simd())?;
            let row = run::psi(self.m as usize, &speed, world)?;
            let factors: Vec<String> = row.factors.iter().map(u128::to_string).collect();
            let report = serde_json::json!({"m": self.m, "n": row.n.to_string(), "factors": factors});
            if world.is_root() { self.style.report(&report, || format!("{row}\n")) } else { Ok(()) }
        })
    }
}
