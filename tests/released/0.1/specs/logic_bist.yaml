# Cores that test themselves, each with another scheme.
version: 1
name: logic_bist
tam: { width: 2 }
stored_pattern_limit: 128
cores:
  - name: door                   # pseudorandom patterns, and the rest over the TAM
    netlist: rtl/lock.bench
    tests:
      - { name: random, logic_bist: { scheme: hybrid, chains: 3, width: 16 }, defect_probability: 0.1 }
      - { name: rest, faults: stuck_at, top_up: random }
  - name: safe                   # computed seeds, with gated chains that shift slowly where they must
    netlist: rtl/lock.bench
    tests:
      - name: seeds
        power: 30
        logic_bist:
          { scheme: reseeding, patterns: 16, window: 2, chains: 3, gate_chains: true, base_power: 10, power_limit: 25 }
  - name: compare                # one source for two cores
    netlist: rtl/compare.bench
    tests: [{ name: shared, logic_bist: { scheme: broadcast, apply: per_clock, width: 16 } }]
  - name: arbiter
    netlist: rtl/arbiter.bench
    tests: [{ name: shared, logic_bist: { scheme: broadcast, source: compare } }]
