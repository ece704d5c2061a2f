//! The command `korselt bases`, which chooses the bases of a primality test.

use super::bare_words::{self, BareWords};
use super::flags::{Flags, one_of};
use super::output::print;
use crate::arith::{distinct, factor};
use crate::error::{Error, Result};
use crate::run::{self, BasesOptions, Control, Language};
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
        let control = &Control::none();
        let (forecast, text) = match (options.count, options.hashed) {
            (Some(_), None) if self.format.is_some() => return Err(Error::input("--format is for --hashed")),
            (Some(count), None) => {
                let (forecast, bases) = run::base_set(&options, count as usize, control)?;
                if let Some(bound) = options.bound
                    && !options.dry_run
                {
                    say_what_is_proven(&bases, bound);
                }
                (forecast, joined(bases, ",") + "\n")
            }
            (None, Some(size)) => {
                let (forecast, table) = run::hashed_bases(&options, size, control)?;
                (forecast, table.code(self.format.unwrap_or_default()))
            }
            _ => {
                return Err(Error::input(
                    "give either --count K for one set of bases, or --hashed SIZE for a table",
                ));
            }
        };
        print(if options.dry_run { forecast.text() + "\n" } else { text })
    }
}

fn say_what_is_proven(bases: &[u64], bound: u128) {
    let mut primes: Vec<u64> =
        bases.iter().flat_map(|&base| factor(base)).filter(|&p| u128::from(p) < bound).collect();
    primes.sort_unstable();
    log::info!(
        "proven: no odd composite below {} gets past these bases; a test must skip a base that n divides, or it rejects the primes {}",
        as_power(bound.into()),
        joined(distinct(&primes), ", ")
    );
}
