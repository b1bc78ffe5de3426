\\ Computes src/gf2/degrees.txt again, with a proof of each prime. It needs PARI/GP (Debian: pari-gp).
\\ From the repository's root:  gp -q -s 256M scripts/gf2-table.gp </dev/null && git diff src/gf2

table = "src/gf2/degrees.txt";

\\ The primes in the table are only hints, which spare the search for the large factors.
read_hints() = {
  foreach(readstr(table), line,
    if (Vec(line)[1] != "#",
      foreach(strsplit(strsplit(line, ":")[3], " "), word,
        if (word != "" && ispseudoprime(eval(word)), addprimes(eval(word))))));
}

is_primitive(exponents, factors) = {
  my(p = Mod(1, 2) * vecsum([x^e | e <- exponents]), period = 2^exponents[1] - 1);
  polisirreducible(p) && fforder(ffgen(p), [period, factors]) == period;
}

\\ An even number of terms gives the factor x + 1, so five terms come next after three.
first_primitive(n, factors) = {
  for (a = 1, n - 1, if (is_primitive([n, a, 0], factors), return([n, a, 0])));
  for (a = 3, n - 1, for (b = 2, a - 1, for (c = 1, b - 1,
    if (is_primitive([n, a, b, c, 0], factors), return([n, a, b, c, 0])))));
  error("no primitive polynomial of degree ", n, " has five terms or fewer");
}

row(n) = {
  my(factors = factor(2^n - 1), exponents = first_primitive(n, factors));
  my(new = [p | p <- Vec(factors[, 1]), znorder(Mod(2, p), n) == n]);
  foreach(new, p, if (!isprime(p), error(p, " is not prime")));
  Str(n, ": ", strjoin(exponents, " "), ":", strjoin([Str(" ", p) | p <- new]));
}

{
  read_hints();
  my(rows = [row(n) | n <- [2..256]], file = fileopen(table, "w"));
  filewrite(file, "# Written by scripts/gf2-table.gp. Each row has a degree n, the exponents of its default polynomial,");
  filewrite(file, "# and the primes that divide 2^n - 1 but no smaller number of that form.");
  foreach(rows, line, filewrite(file, line));
  fileclose(file);
}
