# A packet bus of AXI4-Lite on a clock of its own.
version: 1
name: axi
tam: { architecture: packet, width: 8, packet: { protocol: axi4_lite, asynchronous: true, base_address: 0x50000000 } }
cores:
  - { name: dsp, inputs: 4, outputs: 2, width: 3, scan_chains: [4, 3], tests: [{ name: scan, patterns: 7 }] }
  - { name: timer, inputs: 2, outputs: 4, width: 2, scan_chains: [3], tests: [{ name: scan, patterns: 6 }] }
