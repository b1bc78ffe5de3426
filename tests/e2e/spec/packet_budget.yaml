version: 1
name: chip
tam: { width: 8, architecture: packet, packet: { buffer_words: 5 } }
cores: [{ name: a, count: 3, inputs: 1, tests: [{ name: t, patterns: 1 }] }]
