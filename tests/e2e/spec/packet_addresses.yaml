version: 1
name: chip
tam: { width: 8, architecture: packet, packet: { base_address: 0xfffffc00 } }
cores: [{ name: a, count: 2, inputs: 1, tests: [{ name: t, patterns: 1 }] }]
