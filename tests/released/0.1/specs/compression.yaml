# The planner gives a core a decoder where that shortens the test.
version: 1
name: compression
tam: { width: 6 }
compression: { time_weight: 1 }
cores:
  - name: table
    netlist: rtl/history.bench
    tests: [{ name: stuck_at, faults: stuck_at }]
  - name: uart                   # counted patterns have no free bits
    inputs: 3
    outputs: 2
    scan_chains: [6]
    tests: [{ name: stuck_at, patterns: 4 }]
