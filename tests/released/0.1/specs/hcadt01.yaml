# hCADT01: one core with seven clock domains, from Table 4.1 of Qiang Xu's Ph.D. thesis (McMaster
# University, 2005). The thesis gives the frequencies, counts and powers; the physical clocks, the
# hazards and the test are ours. Try it with --tam-width and --power-limit.
version: 1
name: hcadt01
tester: { frequency: 100 MHz }
tam: { width: 16 }
cores:
  - name: core
    clock_domains:
      - name: d200
        frequency: 200 MHz
        physical_clock: pll_200
        power: 2572
        inputs: 109
        outputs: 32
        bidirs: 72
        scan_chains: [168, 168, 166, 166, 163, 163, 163, 163, 162, 162, 162, 162, 151, 151, 151, 151]
      - name: d133
        frequency: 133 MHz
        physical_clock: pll_133
        power: 450
        inputs: 144
        outputs: 67
        bidirs: 72
        scan_chains: [150, 150, 150]
      - name: d120
        frequency: 120 MHz
        power: 930
        inputs: 89
        outputs: 8
        bidirs: 72
        scan_chains: [93, 93, 93, 93, 93, 93, 93, 93, 93, 93]
      - name: d75
        frequency: 75 MHz
        power: 1314
        inputs: 111
        outputs: 31
        bidirs: 72
        scan_chains: [219, 219, 219, 219, 219, 219]
      - name: d50
        frequency: 50 MHz
        physical_clock: pll_200
        power: 2605
        inputs: 117
        outputs: 224
        bidirs: 72
        scan_chains: [521, 521, 521, 521, 521]
      - name: d33
        frequency: 33.25 MHz
        physical_clock: pll_133
        power: 576
        inputs: 146
        outputs: 68
        bidirs: 72
        scan_chains: [82, 82, 82, 81, 81, 81, 18, 18, 17, 17, 17]
      - name: d25
        frequency: 25 MHz
        physical_clock: pll_200
        power: 40
        inputs: 15
        outputs: 30
        bidirs: 72
        scan_chains: [10, 10, 10, 10]
    hazards:
      - [d200, d50]
      - [d133, d33]
      - [d200, d133]
      - [d120, d75]
    tests:
      - { name: at_speed, patterns: 4, launch: shift }
