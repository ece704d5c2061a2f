//! Prints the strong pseudoprimes to base 2 below 10^9 that have four prime factors, all of them 3 modulo 4.

use korselt::{Conditions, Error, Kind, Search, Spec};

fn main() -> Result<(), Error> {
    let conditions = Conditions::default().factors(4..=4).primes_in_classes(&[3], 4);
    let spec = Spec::builder(Kind::Strong).bases(&[2]).bound(1_000_000_000).conditions(conditions).build()?;
    println!("{spec}:");
    for entry in Search::new(&spec).run()? {
        let entry = entry?;
        println!("{} = {:?}", entry.n, entry.factors);
    }
    Ok(())
}
