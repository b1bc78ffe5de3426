version: 1
name: chip
tam: { width: 8, architecture: packet }
schedule: { discipline: preemptive, control: bus }
cores:
  - name: a
    inputs: 2
    tests:
      - { name: t, patterns: 9, defect_probability: 1.5 }
      - { name: u, patterns: 9, detection: [{ patterns: 2, share: 0.5 }] }
      - { name: v, patterns: 9, defect_probability: 0.1, detection: [{ patterns: 9, share: 0.5 }] }
      - { name: w, cycles: 9, defect_probability: 0.1, detection: [{ patterns: 2, share: 0.5 }] }
