# A packet bus of AHB-Lite on the test clock.
version: 1
name: ahb
tam: { architecture: packet, width: 8, packet: { protocol: ahb_lite, base_address: 0x50000000 } }
cores:
  - name: dsp
    inputs: 4
    outputs: 2
    width: 3
    scan_chains: [4, 3]
    tests: [{ name: scan, patterns: 7 }, { name: more, patterns: 4 }]
  - { name: timer, inputs: 2, outputs: 4, width: 2, scan_chains: [3], tests: [{ name: scan, patterns: 6 }] }
