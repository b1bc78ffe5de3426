version: 1
name: soc
tam: { width: 4 }
cores: [{ name: a, count: 100000 }, { name: b }]
