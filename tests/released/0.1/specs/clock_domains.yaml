# A core with three clock domains on two physical clocks, tested at speed beside an ordinary core.
version: 1
name: clock_domains
tester: { frequency: 100 MHz }
tam: { width: 3 }
cores:
  - name: bridge
    width: 2
    clock_domains:
      - { name: cpu, frequency: 200 MHz, inputs: 3, outputs: 3, scan_chains: [9], power: 90 }
      - { name: bus, frequency: 100 MHz, physical_clock: cpu, inputs: 2, outputs: 2, scan_chains: [4], power: 40 }
      - { name: link, frequency: 133 MHz, bidirs: 2, scan_chains: [2, 2], power: 30 }
    hazards: [[cpu, bus], [bus, link]]
    tests:
      - { name: transition, patterns: 12, launch: shift }
      - { name: by_capture, patterns: 12, launch: capture }
      - { name: stuck_at, patterns: 12 }
  - { name: timer, inputs: 8, outputs: 4, scan_chains: [24], tests: [{ name: stuck_at, patterns: 8 }] }
