version: 1
name: soc
tam: { width: 4 }
cores:
  - name: a
    tests: &tests [{ name: t, random_patterns: 1 }]
    wrapper_bist: { chains: 9, lfsr: { seed: 0 }, misr: { width: 8 } }
  - name: b
    tests: *tests
    wrapper_bist: { lfsr: { polynomial: x^4 + y }, misr: { width: 5, polynomial: x^4 + x + 1 } }
