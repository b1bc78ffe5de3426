# Logic self-tests with stored patterns from one source, and with flipped bits.
version: 1
name: stored
tam: { width: 1 }
cores:
  - name: compare
    netlist: ../../../specs/rtl/compare.bench
    tests: [{ name: shared, logic_bist: { scheme: broadcast, apply: per_clock, width: 16, patterns: 24, misr_width: 8 } }]
  - name: arbiter
    netlist: ../../../specs/rtl/arbiter.bench
    tests: [{ name: shared, logic_bist: { scheme: broadcast, source: compare } }]
  - name: flipped
    netlist: ../../../specs/rtl/arbiter.bench
    tests: [{ name: flips, logic_bist: { scheme: bit_flipping, patterns: 10, width: 8, suppress: true, misr_width: 8 } }]
