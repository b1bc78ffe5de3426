# A test that ends at the first failure, planned for the least expected time. The first patterns of a
# scan test find most of its defects, so they run early and the rest wait. A token starts each test.
version: 1
name: abort_on_fail
tam: { width: 4 }
power_limit: 100
schedule: { discipline: preemptive, control: token }
cores:
  - name: cpu
    inputs: 12
    outputs: 10
    scan_chains: [20, 20, 18, 16]
    tests:
      - name: stuck_at
        patterns: 60
        power: 60
        defect_probability: 0.12
        detection: [{ patterns: 6, share: 0.8 }]
  - name: dsp
    inputs: 8
    outputs: 8
    scan_chains: [16, 16, 15]
    tests:
      - name: stuck_at
        patterns: 50
        power: 40
        defect_probability: 0.08
        detection: [{ patterns: 5, share: 0.7 }]
  - name: ram
    count: 2
    tests: [{ name: march, cycles: 300, power: 35, defect_probability: 0.05 }]
precedence: [[ram_0, ram_1]]
