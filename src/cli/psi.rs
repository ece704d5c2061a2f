//! `korselt psi`.

use crate::error::Result;
use crate::job::{self, SpeedOptions, parse_count};

#[derive(clap::Args)]
pub struct Args {
    /// The number of prime bases
    #[arg(value_name = "M", allow_negative_numbers = true, value_parser = |text: &str| parse_count(text, "64"))]
    m: u64,
    #[command(flatten)]
    speed: SpeedOptions,
}

impl Args {
    pub fn run(self) -> Result<()> {
        super::ranks::on_ranks(false, |world| {
            let row = job::psi(self.m as usize, &self.speed, world)?;
            if world.is_root() { super::output::print(format!("{row}\n")) } else { Ok(()) }
        })
    }
}
