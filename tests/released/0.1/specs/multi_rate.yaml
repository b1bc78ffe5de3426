# Test buses at other rates than the tester's, each within what its cores can shift at.
version: 1
name: multi_rate
tester: { frequency: 50 MHz }
tam: { width: 6, architecture: bus, slowest: 4, fastest: 2, internal_wires: 10 }
cores:
  - name: cpu                 # two long chains, so only a faster bus can shorten its test
    inputs: 16
    outputs: 16
    scan_chains: [90, 88]
    shift_frequency: { max: 100 MHz }
    tests:
      - { name: stuck_at, patterns: 16 }
      - { name: self_test, cycles: 50 }
  - name: sensor              # cannot shift at the tester's frequency
    inputs: 6
    outputs: 6
    scan_chains: [12, 12, 11]
    shift_frequency: { max: 12.5 MHz }
    tests: [{ name: stuck_at, patterns: 10 }]
  - name: crypto              # a soft core: the planner cuts its flip-flops into chains
    inputs: 8
    outputs: 8
    scan_flip_flops: 100
    shift_frequency: { max: 50 MHz }
    tests: [{ name: stuck_at, patterns: 8 }]
