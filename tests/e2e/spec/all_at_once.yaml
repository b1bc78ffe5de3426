version: 1
name: soc
tam: { width: 4, architecture: rial }
power_limit: 100
cores:
  - name: dsp
    inputs: many
    width: 5
    tests:
      - { name: a, patterns: 3, power: 100.5 }
      - { name: b, patterns: 3, power: 0.0000001 }
conflicts: [[dsp, dps]]
