//! The Jacobi symbols that a test asks of the primes of a number. The symbol (a/p) depends only on p modulo 4a, so each
//! demand is met by narrowing the class of g.

use rug::{Complete, Integer};

use super::form::{NumberForm, ResidueClass};

/// So many random classes are tried for a demand. About one in eight meets it, unless none does.
const TRIES: usize = 64;

#[derive(Clone, Copy)]
pub enum WantedSymbols {
    /// All primes have the same symbol. If each is 3 modulo 4, a Carmichael number is then a strong pseudoprime to the value.
    Equal,
    /// Each prime k·g + e has the symbol e. For a discriminant, its rank then divides k·g.
    Offset,
    /// Each prime with an even k has the symbol 1, as it must if the order of the value is to divide g.
    SquareIfEven,
    /// As before, and each other prime has the symbol −1. The two orders then hold the same power of 2 twice as often.
    SquareOnlyIfEven,
}

#[derive(Clone)]
pub struct SymbolDemand {
    pub value: Integer,
    pub wanted: WantedSymbols,
}

impl SymbolDemand {
    pub fn is_met(&self, form: &NumberForm, g: &Integer) -> bool {
        let symbols: Vec<i32> = form.primes.iter().map(|prime| self.value.jacobi(&prime.at(g))).collect();
        form.primes.iter().zip(&symbols).all(|(prime, &symbol)| match self.wanted {
            _ if symbol == 0 => false,
            WantedSymbols::Equal => symbol == symbols[0],
            WantedSymbols::Offset => symbol == i32::from(prime.offset),
            WantedSymbols::SquareIfEven => symbol == 1 || prime.multiplier % 2 == 1,
            WantedSymbols::SquareOnlyIfEven => (symbol == 1) == (prime.multiplier % 2 == 0),
        })
    }

    /// The modulus of a class once it meets the demand.
    pub fn modulus_within(&self, class: &ResidueClass) -> Integer {
        (&self.value * 4u8).complete().lcm(&class.modulus)
    }

    /// The demand without what it only prefers.
    pub fn essential(self) -> Self {
        match self.wanted {
            WantedSymbols::SquareOnlyIfEven => Self { wanted: WantedSymbols::SquareIfEven, ..self },
            _ => self,
        }
    }

    /// A random part of a class in which the demand is met.
    pub fn narrow(
        &self,
        form: &NumberForm,
        class: &ResidueClass,
        rng: &mut fastrand::Rng,
    ) -> Option<ResidueClass> {
        let modulus = self.modulus_within(class);
        let parts = (&modulus / &class.modulus).complete();
        let any_residue = || random_below(&parts, rng) * &class.modulus + &class.residue;
        // Adding the modulus keeps each prime positive.
        let meets = |residue: &Integer| self.is_met(form, &(residue + &modulus).complete());
        let found = std::iter::repeat_with(any_residue).take(TRIES).find(meets);
        match (found, self.wanted) {
            (Some(residue), _) => Some(ResidueClass { residue, modulus }),
            // Small values such as 3 and 5 allow only the weaker demand.
            (None, WantedSymbols::SquareOnlyIfEven) => self.clone().essential().narrow(form, class, rng),
            (None, _) => None,
        }
    }
}

/// A random number below a positive end.
pub fn random_below(end: &Integer, rng: &mut fastrand::Rng) -> Integer {
    let words: Vec<u64> = (0..end.significant_digits::<u64>() + 1).map(|_| rng.u64(..)).collect();
    Integer::from_digits(&words, rug::integer::Order::Lsf) % end
}
