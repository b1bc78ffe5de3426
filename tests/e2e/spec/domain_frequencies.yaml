version: 1
name: chip
tester: { frequency: 100 MHz }
tam: { width: 4 }
cores:
  - name: a
    clock_domains:
      - { name: cpu, frequency: 400 MHz }
      - { name: bus, frequency: 133 MHz, physical_clock: cpu }
      - { name: rtc, frequency: 24 kHz }
      - { name: idle, frequency: 50 kHz, physical_clock: cpu }
      - { name: gap, frequency: 1 MHz, shift_frequency: { max: 1 MHz } }
    hazards: [[cpu, buss], [cpu, cpu]]
  - { name: b, slowest_shift: 48, clock_domains: [{ name: d, frequency: 1 MHz }] }
