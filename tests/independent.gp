\\ Parts of tables, from the definitions and PARI/GP's own arithmetic. They check results by means that share no code
\\ with the searches. Each function gives a sorted set.

\\ The Fermat pseudoprimes, even ones too, that have a prime factor from `first` to `last`.
fermat_multiples(base, bound, first, last) = {
    my(found = List());
    forprime(p = first, last,
        if (base % p == 0, next);
        my(step = p * znorder(Mod(base, p)));
        forstep(n = p + step, bound - 1, step,
            if (Mod(base, n)^(n - 1) == 1, listput(found, n))));
    Set(found);
}

discriminant(pair) = pair[1]^2 - 4 * pair[2];

\\ The pairs that a rule can choose. A discriminant that is a square times earlier ones has their symbol 1.
choices(pairs) = {
    my(primes = [q | q <- Set(concat([factor(discriminant(pair))[, 1]~ | pair <- pairs])), q > 0]);
    my(parities(d) = concat(d < 0, [valuation(d, q) | q <- primes])~ * Mod(1, 2));
    my(all = Mat([parities(discriminant(pair)) | pair <- pairs]));
    [pairs[i] | i <- [1..#pairs], matrank(all[, 1..i]) > matrank(all[, 1..i - 1])];
}

selfridge(max_d) = choices([[1, (1 - d * kronecker(-4, d)) / 4] | d <- [5..max_d], d % 2]);
baillie(max_d) = choices([[p, 1] | p <- [3..sqrtint(max_d + 4)]]);
baillie_odd(max_d) = choices([[p, 1] | p <- [3..sqrtint(max_d + 4)], p % 2]);

\\ U_k. With `one` = Mod(1, n), it is taken modulo n.
lucas_u(pair, k, one) = (([pair[1], -pair[2]; 1, 0] * one)^k)[2, 1];

is_bpsw(n, base, rule) = {
    if (n % 2 == 0 || Mod(base, n)^(n - 1) != 1 || isprime(n), return(0));
    foreach(rule, pair,
        my(symbol = kronecker(discriminant(pair), n));
        if (symbol != 1, return(symbol == -1 && gcd(pair[2], n) == 1 && lucas_u(pair, n + 1, Mod(1, n)) == 0)));
    0;
}

\\ The order of the quotient of the two roots, modulo a prime that divides neither D nor Q.
rank(pair, q) = {
    my(polynomial = (x^2 - pair[1] * x + pair[2]) * Mod(1, q));
    if (kronecker(discriminant(pair), q) == 1,
        znorder(polrootsmod(polynomial)[1]^2 / pair[2]),
        fforder(ffgen(polynomial)^2 / pair[2], q + 1));
}

\\ The primes from `first` to `last` that screening should keep, each with a discriminant, an order and a rank.
bpsw_kept(base, rule, bound, first, last) = {
    my(found = List());
    forprime(q = max(first, 3), last,
        if (base % q == 0, next);
        my(order = znorder(Mod(base, q)));
        foreach(rule, pair,
            if (pair[2] * discriminant(pair) % q == 0, next);
            my(omega = rank(pair, q));
            if (gcd(order, omega) <= 2 && q * lcm([2, order, omega]) < bound,
                listput(found, [q, discriminant(pair), order, omega]))));
    Set(found);
}

\\ The Baillie-PSW pseudoprimes that are multiples of some of those primes.
bpsw_multiples(base, rule, bound, kept) = {
    my(found = List());
    foreach(kept, entry,
        my([q, d, order, omega] = entry);
        my(class = chinese([Mod(0, q), Mod(1, 2), Mod(1, order), Mod(-1, omega)]));
        forstep(n = lift(class), bound - 1, class.mod,
            if (is_bpsw(n, base, rule), listput(found, n))));
    Set(found);
}

\\ The Baillie-PSW pseudoprimes of any size that are a prime times some m up to `last`.
bpsw_small_cofactors(base, rule, last) = {
    my(found = List());
    foreach(rule, pair,
        forstep(m = 3, last, 2,
            my(u = lucas_u(pair, m - kronecker(discriminant(pair), m), 1));
            foreach(factor(gcd(u, base^(m - 1) - 1))[, 1], r,
                if (is_bpsw(m * r, base, rule), listput(found, m * r)))));
    Set(found);
}

\\ The Carmichael numbers p*q*r below the bound whose least prime p is from `first` to `last`.
\\ With d = (pq - 1)/(r - 1), which is below p, q - 1 divides (p - 1)(p + d).
three_factors(bound, first, last) = {
    my(found = List());
    forprime(p = first, last,
        for (d = 1, p - 1,
            fordiv((p - 1) * (p + d), divisor,
                my(q = divisor + 1);
                if (q <= p || (p * q - 1) % d, next);
                my(r = (p * q - 1) / d + 1);
                if (r > q && p * q * r < bound && isprime(q) && isprime(r) && is_korselt(p * q * r, 1),
                    listput(found, p * q * r)))));
    Set(found);
}

\\ Korselt's criterion for the sign 1, and its form for Lucas-Carmichael numbers for the sign -1.
is_korselt(n, sign) = {
    my(primes = factor(n)[, 1]);
    #primes > 1 && vecprod(primes) == n && ![p | p <- primes, (n - sign) % (p - sign)];
}

is_strong(n, base) = {
    my(twos = valuation(n - 1, 2), power = Mod(base, n)^((n - 1) >> twos));
    power == 1 || #[i | i <- [0..twos - 1], power^(2^i) == -1] > 0;
}

\\ What a term of each sequence must be, apart from its number of primes and from being the least.
A007011(n) = Mod(2, n)^(n - 1) == 1;
A180065(n) = is_strong(n, 2);
A216928(n) = is_korselt(n, -1);
A356866(n) = is_korselt(n, 1) && is_strong(n, 2);
A394179(n) = is_korselt(n, 1) && ![p | p <- factor(n)[, 1], p % 4 != 3];

\\ The indices k of a b-file whose term passes a test, and is a product of k different proven primes.
confirmed_terms(file, test) = {
    my(terms = [eval(strsplit(line, " ")) | line <- readstr(file), Vec(line)[1] != "#"]);
    my(has_primes(n, k) = my(f = factor(n)); #f~ == k && vecmax(f[, 2]) == 1 && vecmin(isprime(f[, 1])));
    [term[1] | term <- terms, has_primes(term[2], term[1]) && test(term[2])];
}
