//! The command `korselt inspect`, which says everything about single numbers.

use rug::Integer;

use super::bare_words::{self, BareWords};
use super::flags::Flags;
use super::output::{ReportLines, print};
use crate::analysis::{
    BaseTest, DEFAULT_EFFORT, Factorization, Inspection, LucasTerms, LucasVerdict, Primality, SylowTest,
    inspect_with,
};
use crate::api::LayoutOptions;
use crate::arith::{first_primes, prime_powers};
use crate::error::{Error, Result};
use crate::fields::parse_count;
use crate::json::to_json;
use crate::notation::parse_list;
use crate::spec::BaseOptions;
use crate::spec::Parameters;
use crate::store::{self, Reading, Record};
use crate::words::joined;

const DEFAULT_BASES: usize = 3;

const NUMBERS_HELP: &str =
    "The numbers. With none, or -, they are read from standard input, one a line or as a table";

#[derive(clap::Args)]
#[command(mut_arg(bare_words::ID, |numbers| numbers.value_name("N").help(NUMBERS_HELP)))]
pub struct Args {
    #[command(flatten)]
    numbers: BareWords,
    #[command(flatten)]
    bases: Flags<BaseOptions>,
    /// For the Lucas tests: selfridge, baillie, baillie-odd, or one pair P,Q [default: each test's own]
    #[arg(long, value_name = "RULE|P,Q", allow_hyphen_values = true)]
    parameters: Option<Parameters>,
    #[command(flatten)]
    layout: Flags<LayoutOptions>,
    /// Steps of Pollard's rho for each of n, n − 1 and the Sylow tests; 1e7 take about a second
    #[arg(long, value_name = "STEPS", default_value_t = DEFAULT_EFFORT, value_parser = |text: &str| parse_count(text, "10^18"))]
    effort: u64,
    /// Also print the terms of U and V that each Lucas test compares
    #[arg(long)]
    terms: bool,
    /// Report in JSON, an object a line, with big integers as strings
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        let numbers = self.numbers.without_list_items(&mut self.bases.given, 1);
        let given = Some(self.bases.parse()?.bases).filter(|bases| !bases.is_empty());
        let bases = given.unwrap_or_else(|| first_primes(DEFAULT_BASES));
        let report = |n: &Integer| {
            let found = inspect_with(n, &bases, self.parameters, self.effort)?;
            let found = if self.terms { found.with_lucas_terms() } else { found };
            print(if self.json { to_json(&found) } else { text(&found, &bases) } + "\n")
        };
        if !numbers.is_empty() && numbers != ["-"] {
            let lists =
                numbers.iter().map(|text| parse_list(&text.to_string_lossy())).collect::<Result<Vec<_>>>()?;
            return lists.iter().flatten().try_for_each(report);
        }
        let evidence = crate::analysis::verify::evidence(&Default::default());
        let reading = Reading { any_notation: true, ..self.layout.parse()?.reading() };
        let records =
            store::read_records("standard input".into(), Box::new(std::io::stdin()), reading, evidence);
        records.into_iter().try_for_each(|record| report(&number_of(&record?)?))
    }
}

fn number_of(record: &Record) -> Result<Integer> {
    let n = record.n();
    let factors = record.factors();
    if !factors.is_empty() && factors.iter().product::<Integer>() != n {
        return Err(Error::input(format!(
            "standard input, line {}: {n} is not the product of the numbers after it; \
             if the line is a list, give --layout numbers",
            record.place
        )));
    }
    Ok(n)
}

fn product(factors: &Factorization) -> String {
    let primes = prime_powers(&factors.primes).map(|(p, exponent)| {
        let power = if exponent > 1 { format!("{p}^{exponent}") } else { p.to_string() };
        power + if factors.unproven.contains(&p) { " (probable prime)" } else { "" }
    });
    let composites = factors.composites.iter().map(|part| format!("{part} (composite, factors unknown)"));
    Some(joined(primes.chain(composites), " * ")).filter(|text| !text.is_empty()).unwrap_or("1".into())
}

fn or_unknown(value: Option<impl ToString>) -> String {
    value.map_or("unknown".into(), |value| value.to_string())
}

fn answer(outcome: Option<bool>) -> String {
    or_unknown(outcome.map(|yes| if yes { "yes" } else { "no" }))
}

fn verdict(passes: bool) -> &'static str {
    if passes { "passes" } else { "fails" }
}

fn base_verdict(n: &Integer, test: &BaseTest) -> String {
    let [fermat, strong, euler] = [test.fermat, test.strong, test.euler].map(verdict);
    if !test.applies {
        format!("{n} divides the base, so the test does not apply")
    } else if n.is_even() {
        format!("{fermat} the Fermat test; the others are for odd numbers")
    } else {
        format!("{fermat} the Fermat test, {strong} the strong test, {euler} the Euler test")
    }
}

fn lucas_verdict(LucasVerdict { parameters, chosen, passes, why_not, .. }: &LucasVerdict) -> String {
    let Some(chosen) = chosen else {
        return format!(
            "does not apply with parameters {parameters}: {}",
            why_not.as_deref().unwrap_or_default()
        );
    };
    let rule = if parameters.contains(',') { String::new() } else { format!(" ({parameters})") };
    format!("{} with P = {}, Q = {}, D = {}{rule}", verdict(*passes), chosen.p, chosen.q, chosen.d)
}

fn text(found: &Inspection, bases: &[u64]) -> String {
    let mut fields = ReportLines::default();
    let primality = match found.primality {
        Primality::Prime => "prime (proven)",
        Primality::ProbablePrime => "probable prime (Baillie-PSW; not proven)",
        Primality::Composite => "composite",
    };
    let rests = (!found.factors.unproven.is_empty()).then(|| ", if its probable primes are prime".into());
    let why = found.why_not_carmichael.as_ref().or(found.why_unknown.as_ref());
    let why_not = why.map(|why| format!(": {why}")).or(rests.clone()).unwrap_or_default();
    fields
        .add("primality", primality)
        .add("factors", product(&found.factors))
        .add("n - 1", product(&found.factors_of_n_minus_1));
    fields.add("lambda(n)", or_unknown(found.lambda.as_ref()));
    if let Some(index) = found.index.as_ref().filter(|_| found.primality == Primality::Composite) {
        fields.add("index", index);
    }
    fields.add("Carmichael", answer(found.carmichael) + &why_not);
    if found.lucas_carmichael == Some(true) {
        fields.add("Lucas-Carmichael", answer(found.lucas_carmichael) + &rests.unwrap_or_default());
    }
    for test in &found.tests {
        fields.add(format!("base {}", test.base), base_verdict(&found.n, test));
    }
    for test in &found.lucas_tests {
        fields.add(&test.test, lucas_verdict(test));
        for LucasTerms { k, u, v, q_power } in &test.terms {
            fields.add("  modulo n", format!("k = {k}: U_k = {u}, V_k = {v}, Q^k = {q_power}"));
        }
    }
    fields.add(
        "Baillie-PSW",
        format!("{} (strong to base 2, and strong-lucas by selfridge)", verdict(found.baillie_psw)),
    );
    for signature in &found.signatures {
        let valuations =
            signature.valuations.iter().map(|sigma| sigma.map_or("-".into(), |sigma| sigma.to_string()));
        fields.add("signature", format!("({}) modulo {}", joined(valuations, ","), signature.p));
    }
    if found.primality != Primality::Composite {
        let roots = found
            .primitive_roots
            .map(|roots| format!("{} modulo p, {} modulo p^2", roots.modulo_p, roots.modulo_p_squared));
        fields.add("least primitive roots", or_unknown(roots));
    }
    add_composite_fields(found, bases, &mut fields);
    if fields.under("").contains("unknown") {
        let unfactored = [("n", &found.factors), ("n - 1", &found.factors_of_n_minus_1)];
        let unfactored = joined(
            unfactored.iter().filter(|(_, factors)| !factors.composites.is_empty()).map(|(name, _)| name),
            " and ",
        );
        let cause = if unfactored.is_empty() {
            "a discrete logarithm was too long".into()
        } else {
            format!("{unfactored} could not be fully factored")
        };
        fields.add("why unknown", format!("{cause}; a larger --effort may settle it"));
    }
    fields.add_terms("inspect").under(&found.n)
}

fn add_composite_fields(found: &Inspection, bases: &[u64], fields: &mut ReportLines) {
    let Some(procedures) = found.procedures else { return };
    let liars = found
        .liars
        .as_ref()
        .map(|liars| format!("{} Fermat, {} Euler, {} strong", liars.fermat, liars.euler, liars.strong));
    fields.add("first witness", procedures.first_witness).add("liars", or_unknown(liars));
    for SylowTest { p, sylow, elementary } in &found.sylow {
        fields.add("Sylow test", format!("p = {p}: Syl {}, Elem {}", answer(*sylow), answer(*elementary)));
    }
    fields.add("Sylow uniform", format!("{} (bases {})", answer(found.sylow_uniform), joined(bases, ",")));
    if found.carmichael == Some(true) {
        let primes = joined(&found.carmichael_sylow_primes, ", ");
        fields.add(
            "Carmichael Sylow",
            format!("{}-fold, for p in {{{primes}}}", or_unknown(found.carmichael_sylow_fold)),
        );
    }
    let detection = procedures.detecting_p.map_or("undetected".into(), |p| format!("detected by p = {p}"));
    fields.add("T1, T2", format!("{}, {} ({detection})", procedures.t1, procedures.t2));
}
