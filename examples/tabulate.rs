//! Saves the Carmichael numbers below 10^12 in a folder, verifies them, and asks a question of them.
//! If it is stopped, running it again resumes the search.

use korselt::{Conditions, Error, Search, VerifyOptions};

fn main() -> Result<(), Error> {
    let folder = std::env::args().nth(1).unwrap_or_else(|| "results/carmichael-1e12".into());
    let table = Search::carmichael(10u128.pow(12)).tabulate(folder)?;

    let verification = table.verify(&VerifyOptions::default())?;
    match verification.complete_below().filter(|_| verification.is_verified()) {
        Some(bound) => {
            println!("{} numbers are proven, and none is missing below {bound}", verification.count())
        }
        None => println!("the table is in doubt: {:?}", verification.faults()),
    }

    let chosen = table.filter(Conditions::default().residue(&[11], 12))?;
    println!("there are {} {chosen}", chosen.count()?);
    Ok(())
}
