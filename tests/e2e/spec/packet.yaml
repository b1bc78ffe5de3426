version: 1
name: chip
tam:
  width: 4
  architecture: packet
  packet: { shared: false, rate: 3, base_address: 0x40000100 }
cores: [{ name: a, inputs: 1, tests: [{ name: t, patterns: 1 }] }]
