# A core with no scan: socdft inserts the chains and generates the patterns.
version: 1
name: netlist
tam: { width: 2 }
cores:
  - name: arbiter
    netlist: rtl/arbiter.bench
    tests: [{ name: stuck_at, faults: stuck_at }]
