//! Parts of the search at 10^20 to 10^27, against big integers and against known numbers.

use rug::Integer;

use super::*;
use crate::arith::big;
use crate::search::{Sink, Window};

const EXPONENTS: [u32; 4] = [20, 22, 24, 27];

/// Trying this many last primes costs about as much as factoring M − 1.
const MOST_WALKED: u32 = 1000;

/// The numbers of the large case under a window, in GMP's arithmetic. `primes` are those of M, descending.
fn by_big_integers(large: &LargeCase, primes: &mut Vec<u64>, window: Window<'_>, found: &mut Vec<Row>) {
    let m: Integer = primes.iter().map(|&p| Integer::from(p)).product();
    let sign = large.sign;
    let lambda = primes.iter().fold(Integer::from(1), |lambda, &p| lambda.lcm(&(p - sign).into()));
    let top = Integer::from(large.bound - 1) / &m;
    let Some(inverse) = (m.clone() * sign as i8).invert(&lambda).ok().filter(|inverse| *inverse <= top)
    else {
        return;
    };
    let (q, smallest) = (primes[0], primes[primes.len() - 1]);

    let scan = window.is_whole() && top < lambda.clone() * (4 + smallest / 30);
    let all =
        std::iter::successors(Some(inverse.clone()), |c| Some(c.clone() + &lambda)).take_while(|c| *c <= top);
    let cofactors: Vec<Integer> = if scan {
        all.collect()
    } else if window.holds_node() && top < lambda.clone() * MOST_WALKED {
        let minus_one = m.clone() - 1u8;
        all.filter(|r| minus_one.is_divisible(&(r.clone() - sign as i8))).collect()
    } else if window.holds_node() {
        let mut divisors = Vec::new();
        let factors = big::factor_fully(m.to_u128().unwrap() - 1);
        arith::divisors(arith::prime_powers(&factors), top.to_u128().unwrap(), &mut divisors);
        divisors
            .into_iter()
            .map(|t| Integer::from(t + sign))
            .filter(|r| *r <= top && r.is_congruent(&inverse, &lambda))
            .collect()
    } else {
        Vec::new()
    };
    let may_pass = |c: &Integer| sign == Sign::Minus || big::pow_mod(&2.into(), &(m.clone() * c), c) == 2;
    for c in cofactors.into_iter().filter(|c| *c > q && may_pass(c)) {
        let rest = big::factor_fully(c.to_u128().unwrap());
        let (&r, s) = rest.split_last().unwrap();
        let row = Row::new(primes.iter().map(|&p| u128::from(p)).chain(rest.iter().copied()));
        let has_shape = r > u128::from(q) && s.iter().all(|&p| scan && p < u128::from(smallest));
        let passes = is_korselt(&row, sign);
        if has_shape && passes && row.preproduct() >= u128::from(large.crossover) {
            found.push(row);
        }
    }
    let end = if scan { 0 } else { smallest.min((top / q).to_u64().unwrap_or(u64::MAX - 1) + 1) };
    for &p in large.primes.within(window.children_below(end)) {
        primes.push(p.into());
        by_big_integers(large, primes, window.child(p.into()).unwrap(), found);
        primes.pop();
    }
}

fn case_of(search: &Carmichael) -> &LargeCase {
    let LargeSearch::Descending(case, _) = &search.large else { panic!("it does not descend") };
    case
}

fn set_simd(search: &mut Carmichael, simd: Simd) {
    let LargeSearch::Descending(case, _) = &mut search.large else { panic!("it does not descend") };
    case.kernels.simd = simd;
}

/// Checks a span on every level of the fast path and on the plain one, and returns its rows.
fn check(searches: &mut Carmichael, span: &Span) -> Vec<Row> {
    let (mut expected, window) = (Vec::new(), span.window().child(DESCENDING).unwrap());
    let large = case_of(searches);
    for q in OddPrimes::new(window.children_below(large.q_limit())) {
        by_big_integers(large, &mut vec![q], window.child(q).unwrap(), &mut expected);
    }
    expected.sort();
    assert_eq!(rows_of(searches, span, Path::Plain), expected, "{span}");
    for simd in Simd::available() {
        set_simd(searches, simd);
        assert_eq!(rows_of(searches, span, Path::Fast), expected, "{span} {simd:?}");
    }
    set_simd(searches, Simd::best());
    expected
}

/// Numbers a little below the bound: Chernick's with 3 to 5 factors, and Erdős's with many.
pub fn known_numbers(sign: Sign, bound: u128) -> Vec<Row> {
    let chernick = |multipliers: &[u64]| {
        let most = arith::root(
            bound / multipliers.iter().map(|&m| u128::from(m)).product::<u128>(),
            multipliers.len() as u32,
        );
        let candidates =
            (1..most as u64).rev().map(|k| multipliers.iter().map(|m| m * k + sign).collect::<Vec<_>>());
        let mut rows = candidates.filter(|primes| primes.iter().all(|&p| arith::is_prime(p))).map(Row::new);
        rows.find(|row| is_korselt(row, sign)).unwrap()
    };
    const LAMBDA: u64 = 55_440;
    let (rng, mut primes) = (
        &mut rng(),
        OddPrimes::new(13..LAMBDA + 2).filter(|p| LAMBDA.is_multiple_of(*p - sign)).collect::<Vec<_>>(),
    );
    let erdos = std::iter::repeat_with(|| {
        rng.shuffle(&mut primes);
        let mut n = 1;
        Row::new(primes.iter().copied().take_while(|&p| {
            n *= u128::from(p);
            n < bound
        }))
    });
    let erdos = erdos.filter(|row| (row.n.as_u128() - sign).is_multiple_of(LAMBDA.into())).take(6);
    let longer: &[u64] = if sign == Sign::Plus { &[6, 12, 18, 36] } else { &[6, 12, 18, 36, 72] };
    let file = if sign == Sign::Plus { "carmichael_smallest.tsv" } else { "lucas_carmichael_smallest.tsv" };
    let smallest = reference(file).into_iter().filter_map(|fields| fields[1].parse().ok());
    let smallest =
        smallest.filter(|n| (bound / 1_000_000..bound).contains(n)).map(|n| Row::new(big::factor_fully(n)));
    [chernick(&[6, 12, 18]), chernick(longer)].into_iter().chain(erdos).chain(smallest).collect()
}

/// Keys around a row's own: the siblings of its first ancestor with few cofactors, and all below them.
fn neighbourhood(search: &Carmichael, row: &Row) -> Span {
    let (key, LargeCase { bound, sign, .. }) = (search.owner(row), case_of(search));
    let is_light = |&length: &usize| {
        let (m, lambda) = key[1..length]
            .iter()
            .fold((1, 1), |(m, l), &p| (m * u128::from(p), arith::lcm(l, (p - *sign).into())));
        bound / m / lambda < 1_000_000
    };
    let length = (3..key.len()).find(is_light).unwrap_or(key.len());
    let (prefix, p) = (&key[..length - 1], key[length - 1]);
    Span {
        start: [prefix, &[p - p / 50]].concat().max([prefix, &[p.saturating_sub(200_000)]].concat()),
        end: [prefix, &[p + 1]].concat(),
    }
}

#[test]
fn known_numbers_and_their_neighbours_agree_with_big_integers() {
    for (sign, bound) in SIGNS.into_iter().flat_map(|sign| EXPONENTS.map(|k| (sign, 10u128.pow(k)))) {
        let [mut descending, ascending] =
            ENGINES.map(|engine| search(&signed(sign, bound), engine, Simd::best()));
        for row in known_numbers(sign, bound) {
            let span = neighbourhood(&descending, &row);
            assert!(check(&mut descending, &span).contains(&row), "{row}");

            let start = ascending.owner(&row);
            let (last, prefix) = start.split_last().unwrap();
            let span = Span { end: [prefix, &[last + 1]].concat(), start: start.clone() };
            assert!(start[0] == SMALL || rows_of(&ascending, &span, Path::Fast).contains(&row), "{row}");
        }
    }
}

/// The units that own some known numbers, each cut down to the piece with the number.
fn owners(search: &Carmichael, count: usize) -> Vec<(Span, Row)> {
    let (large, mut owners) = (case_of(search), Vec::new());
    let known = known_numbers(large.sign, large.bound).into_iter().take(count);
    let known: Vec<(Key, Row)> = known.map(|row| (search.owner(&row), row)).collect();
    search.units(&mut |unit| {
        for (key, row) in known.iter().filter(|(key, _)| unit.span.contains(key)) {
            let window = unit.span.window().child(DESCENDING).unwrap();
            let pieces = Cutter::cut_finely(&unit, |cutter| {
                descending::DescentCosts::new(large).describe(cutter, window, large)
            });
            owners.extend(
                pieces
                    .into_iter()
                    .filter(|piece| piece.span.contains(key))
                    .map(|piece| (piece.span, row.clone())),
            );
        }
    });
    assert_eq!(owners.len(), known.len());
    owners
}

#[test]
fn units_find_the_known_numbers_that_they_own() {
    for (sign, exponent) in SIGNS.into_iter().flat_map(|sign| EXPONENTS.map(|k| (sign, k))) {
        let search = search(&signed(sign, 10u128.pow(exponent)), Engine::Descending, Simd::best());
        // At 10^27 only Chernick's numbers, whose pieces take a moment.
        for (span, row) in owners(&search, if exponent < 27 { 3 } else { 2 }) {
            assert!(rows_of(&search, &span, Path::Fast).contains(&row), "{row}");
        }
    }
}

/// A piece, or if that would take an hour in big integers, the largest light subtree in it that holds a row.
fn light_part(search: &Carmichael, piece: Span, row: &Row) -> Span {
    let key = search.owner(row);
    let subtrees = (piece.start.len()..=key.len()).map(|length| Span {
        start: key[..length].to_vec(),
        end: [&key[..length - 1], &[key[length - 1] + 1]].concat(),
    });
    let is_light = |span: &Span| {
        let mut sink = Sink::default();
        search.run(span, Path::Fast, &mut sink);
        sink.counters["expanded nodes"] < 1_000_000
    };
    std::iter::once(piece).chain(subtrees).find(is_light).unwrap()
}

#[test]
#[ignore = "a piece takes up to minutes in big integers"]
fn pieces_of_units_agree_with_big_integers() {
    for (sign, exponent) in SIGNS.into_iter().rev().flat_map(|sign| [(sign, 27), (sign, 22)]) {
        let mut search = search(&signed(sign, 10u128.pow(exponent)), Engine::Descending, Simd::best());
        for (piece, row) in owners(&search, 3) {
            let span = light_part(&search, piece, &row);
            let rows = check(&mut search, &span);
            println!("{sign:?}, 10^{exponent}, {span}: {} rows", rows.len());
            assert!(rows.contains(&row), "{row}");
        }
    }
}

#[test]
fn long_units_at_small_q_fall_into_pieces_that_tile_them() {
    let (search, mut count, mut cut) = (search(&below(MAX_BOUND), Engine::Descending, Simd::best()), 0, 0);
    search.units(&mut |unit| {
        count += 1;
        if count % 499 == 0 || count < 3 {
            let pieces = search.pieces(unit.clone());
            let ends: Vec<&Key> =
                pieces.iter().flat_map(|piece| [&piece.span.start, &piece.span.end]).collect();
            assert_eq!([ends[0], ends[ends.len() - 1]], [&unit.span.start, &unit.span.end]);
            assert!(ends.is_sorted() && ends[1..].chunks_exact(2).all(|pair| pair[0] == pair[1]));
            assert!((pieces.iter().map(|piece| piece.cost).sum::<f64>() - unit.cost).abs() < 1e-6);
            cut += usize::from(pieces.len() > 10);
        }
    });
    assert!(cut > 100);
}
