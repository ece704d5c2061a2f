//! `korselt construct`, whose numbers `verify` and PARI/GP must both confirm.

use korselt::Integer;

use crate::support::Sandbox;

/// The tests of the kinds, for PARI/GP. A row is [n, its primes], and a Lucas test takes the pair [P, Q].
const TESTS: &str = "
strong(n, a) = my(s = valuation(n - 1, 2), x = Mod(a, n)^((n - 1) >> s)); x == 1 || sum(i = 0, s - 1, x^(2^i) == -1);
power(n, t, k) = Mod(Mod(1, n) * x, x^2 - t[1] * x + t[2])^k;
u(n, t, k) = polcoef(lift(power(n, t, k)), 1);
v(n, t, k) = trace(power(n, t, k));
index(n, t) = n - kronecker(t[1]^2 - 4 * t[2], n);
lucas(n, t) = u(n, t, index(n, t)) == 0;
stronglucas(n, t) = my(k = index(n, t), s = valuation(k, 2)); u(n, t, k >> s) == 0 || sum(i = 1, s, v(n, t, k >> i) == 0);
selfridge(n) = my(d = 5); while(kronecker(d, n) == 1, d = -d - 2 * sign(d)); [1, (1 - d) / 4];
baillie(n) = my(p = 3); while(kronecker(p^2 - 4, n) == 1, p++); [p, 1];
all(list, test) = #select(test, list) == #list;
";

/// Each job, with what PARI/GP must find of n and its primes f.
const KINDS: [(&str, &str); 12] = [
    ("carmichael", "all(f, p -> (n - 1) % (p - 1) == 0)"),
    ("lucas-carmichael", "all(f, p -> (n + 1) % (p + 1) == 0)"),
    ("fermat --bases 2,15 --factors 2", "Mod(2, n)^(n - 1) == 1 && Mod(15, n)^(n - 1) == 1 && #f == 2"),
    ("euler --bases 3,10", "all([3, 10], a -> Mod(a, n)^(n >> 1) == kronecker(a, n))"),
    ("strong --bases 2,1795265022", "strong(n, 2) && strong(n, 1795265022)"),
    ("k-strong --k 2 --prime-bases 2", "strong(n, 2) && strong(n, 3) && f[2] == 2 * f[1] - 1"),
    ("lucas", "lucas(n, selfridge(n))"),
    ("lucas --parameters 103,-777", "lucas(n, [103, -777])"),
    ("strong-lucas", "stronglucas(n, selfridge(n))"),
    ("strong-lucas --parameters 4,5", "stronglucas(n, [4, 5])"),
    ("extra-strong-lucas", "stronglucas(n, baillie(n))"),
    ("frobenius --parameters 3,-5", "lucas(n, [3, -5])"),
];

fn confirm(sandbox: &Sandbox, job: &str, size: &str, test: &str) -> Vec<Integer> {
    sandbox.ok(&format!("korselt construct --kind {job} {size} --seed 1 --format gp >rows"));
    let report = sandbox.json(&format!("korselt verify rows --kind {job} --no-counts"));
    let check = format!("my([n, f] = row); n == vecprod(f) && all(f, ispseudoprime) && {test}");
    sandbox.write("check.gp", format!("{TESTS}print(#select(row -> {check}, readvec(\"rows\")))"));
    assert_eq!(sandbox.ok("gp -q <check.gp"), format!("{}\n", report["count"]), "{job} {size}");
    let rows = String::from_utf8(sandbox.read("rows")).unwrap();
    rows.lines().map(|row| row[1..].split(',').next().unwrap().parse().unwrap()).collect()
}

#[test]
fn every_kind_is_built_in_each_size() {
    let sandbox = Sandbox::new();
    for (job, test) in KINDS {
        for bits in [32, 48, 64, 200] {
            let numbers = confirm(&sandbox, job, &format!("--bits {bits} --rows 2"), test);
            assert!(
                numbers.len() == 2 && numbers.iter().all(|n| n.significant_bits() == bits),
                "{job} {bits}"
            );
        }
    }
}

#[test]
fn a_short_range_many_bases_and_large_parameters_are_served() {
    let sandbox = Sandbox::new();
    let numbers = confirm(&sandbox, "strong --bases 2", "2^64-2^48 2^64 --rows 10", "strong(n, 2)");
    assert!(numbers.len() == 10 && numbers.iter().all(|n| n.to_u64().is_some_and(|n| n >> 48 == 0xffff)));
    confirm(&sandbox, "strong --prime-bases 13", "--bits 128", "all(primes(13), a -> strong(n, a))");
    confirm(&sandbox, "strong --prime-bases 40", "--bits 1024", "all(primes(40), a -> strong(n, a))");
    for size in ["--bits 24", "--bits 48", "--bits 64", "--bits 200"] {
        confirm_large_parameters(size);
    }
}

/// Numbers of this size are drawn from the whole table, which is slow for such parameters.
#[test]
#[ignore = "long"]
fn large_parameters_are_served_at_32_bits() {
    confirm_large_parameters("--bits 32");
}

fn confirm_large_parameters(size: &str) {
    let job = "lucas --parameters 1000003,-77777777777";
    confirm(&Sandbox::new(), job, size, "lucas(n, [1000003, -77777777777])");
}

#[test]
fn a_seed_repeats_the_rows_and_a_prime_without_a_proof_is_called_probable() {
    let sandbox = Sandbox::new();
    let line = "korselt construct --bits 100 --rows 20";
    assert_eq!(sandbox.ok(&format!("{line} --seed 7 --threads 1")), sandbox.ok(&format!("{line} --seed 7")));
    assert_ne!(sandbox.ok(line), sandbox.ok(line));
    assert!(!sandbox.fails(line, 0, "--seed").contains("probable"));
    sandbox.fails("korselt construct --bits 900 --seed 1 >rows", 0, "probable primes");
    // No published count reaches so far.
    assert_eq!(sandbox.json("korselt verify rows")["probable_rows"], 1);
}

#[test]
fn what_cannot_be_built_is_refused_with_its_cause() {
    for (flags, cause) in [
        ("--bits 128 --kind bpsw", "no Baillie-PSW pseudoprime is known"),
        ("--bits 32 --kind bpsw", "no Baillie-PSW pseudoprime is known"),
        ("--bits 64 --kind strong --prime-bases 30", "for so many bases"),
        ("--bits 32 --kind strong --prime-bases 5", "there are no strong"),
        ("2^128 2^128+2^30", "too short"),
        ("--bits 128 --factors 7", "only products of 3 primes"),
        ("--bits 256 --residue '1 mod 7'", "the only condition"),
        ("2^4096 2^4097", "4096 bits"),
        ("2^64 2^63", "empty"),
        ("", "give the size"),
    ] {
        Sandbox::new().fails(&format!("korselt construct {flags}"), 2, cause);
    }
}

#[test]
fn inspect_gives_the_terms_that_pari_finds() {
    let sandbox = Sandbox::new();
    let found = sandbox.json("korselt inspect 5777 --terms --parameters 3,-5");
    let mut count = 0;
    for test in found["lucas_tests"].as_array().unwrap() {
        let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
        let pair = format!("[{}, {}]", text(&test["chosen"]["p"]), text(&test["chosen"]["q"]));
        for terms in test["terms"].as_array().unwrap() {
            let [k, u, v] = ["k", "u", "v"].map(|name| text(&terms[name]));
            sandbox.write(
                "check.gp",
                format!("{TESTS}print(u(5777, {pair}, {k}) == {u} && v(5777, {pair}, {k}) == {v})"),
            );
            assert_eq!(sandbox.ok("gp -q <check.gp"), "1\n");
            count += 1;
        }
    }
    assert!(count >= 5 && sandbox.ok("korselt inspect 5459 --terms").contains("k = 1365: U_k = "));
}
