version: 1
name: soc
tam: { width: 4 }
cores:
  - name: uart
  - name: Uart
  - { name: cpu, count: 2 }
  - name: cpu_1
  - { name: b, instances: [x, x], tests: [{ name: t, cycles: 1 }, { name: t, cycles: 2 }] }
