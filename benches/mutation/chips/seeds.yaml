# Logic self-tests with computed seeds, gated chains, checks and weights.
version: 1
name: seeds
tam: { width: 1 }
cores:
  - name: safe
    netlist: ../../../specs/rtl/lock.bench
    tests:
      - name: seeds
        defect_probability: 0.1
        logic_bist: { scheme: reseeding, patterns: 6, window: 2, chains: 3, gate_chains: true, misr_width: 8, checks: 2 }
  - name: arbiter
    netlist: ../../../specs/rtl/arbiter.bench
    tests:
      - name: weights
        logic_bist: { scheme: weighted, patterns: 4, weights: 1, width: 8, port_cells: true, launch: capture, misr_width: 8 }
