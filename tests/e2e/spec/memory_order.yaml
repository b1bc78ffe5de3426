version: 1
name: soc
tam: { width: 2 }
cores: [{ name: cpu, tests: [{ name: t, cycles: 5 }] }]
memories: [{ name: ram, words: 4, width: 2, retention: { pause: 9, fixed: true } }]
precedence: [[ram.test, cpu, ram.retention_1]]
