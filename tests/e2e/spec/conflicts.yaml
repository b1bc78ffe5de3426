version: 1
name: soc
tam: { width: 4 }
cores: [{ name: a }, { name: cpu, count: 2 }]
conflicts: [[a, a], [a, cpu_2]]
