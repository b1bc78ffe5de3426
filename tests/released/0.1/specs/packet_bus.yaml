# No TAM wires: the tests travel as packets over the chip's own bus.
version: 1
name: packet_bus
tam:
  architecture: packet
  width: 32
  packet: { protocol: ahb_lite, base_address: 0x50000000 }
power_limit: 500
cores:
  - name: dsp
    inputs: 36
    outputs: 39
    scan_chains: [54, 53, 52, 52, 30, 24]
    tests:
      - { name: stuck_at, patterns: 24, power: 300 }
      - { name: self_test, cycles: 120, power: 90 }
  - name: codec
    inputs: 40
    outputs: 12
    bidirs: 4
    scan_chains: [20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20]
    tests:
      - { name: stuck_at, patterns: 20, power: 260 }
      - { name: bridging, patterns: 8, power: 260 }
  - name: timer
    inputs: 8
    outputs: 4
    scan_chains: [24]
    tests: [{ name: stuck_at, patterns: 12, power: 80 }]
connections:
  - { from: "dsp.data_out[7:0]", to: timer.data_in }
