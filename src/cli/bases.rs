//! The command `korselt bases`, which chooses the bases of a primality test.

use super::bare_words::{self, BareWords};
use super::flags::{Flags, one_of};
use super::output::print;
use crate::arith::prime_divisors;
use crate::error::Result;
use crate::run::{self, BasesOptions, ChosenBases, Control, Language};
use crate::words::{as_power, joined};

#[derive(clap::Args)]
#[command(mut_arg(bare_words::ID, |bound| bound.value_name("B").help("Short for --bound B")))]
pub struct Args {
    #[command(flatten)]
    words: BareWords,
    #[command(flatten)]
    flags: Flags<BasesOptions>,
    /// How to print a hashed table [default: c]
    #[arg(long, value_parser = one_of::<Language>())]
    format: Option<Language>,
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        let has_bound = self.flags.given.iter().any(|flag| flag.label.name == "bound");
        let words = self.words.without_list_items(&mut self.flags.given, usize::from(!has_bound));
        let mut settings = self.flags.settings();
        for word in words {
            super::job::set_once(&mut settings, "bound", word)?;
        }
        let options: BasesOptions = settings.parse()?;
        match run::choose_bases(&options, self.format, &Control::none())? {
            ChosenBases::Set(bases) => {
                if let Some(bound) = options.bound {
                    say_what_is_proven(&bases, bound);
                }
                print(joined(bases, ",") + "\n")
            }
            ChosenBases::Table(table) => print(table.code(self.format.unwrap_or_default())),
            ChosenBases::Forecast(forecast) => print(forecast.text() + "\n"),
        }
    }
}

fn say_what_is_proven(bases: &[u64], bound: u128) {
    let mut primes = prime_divisors(bases);
    primes.retain(|&p| u128::from(p) < bound);
    log::info!(
        "proven: no odd composite below {} gets past these bases; a test must skip a base that n divides, or it rejects the primes {}",
        as_power(bound.into()),
        joined(primes, ", ")
    );
}
