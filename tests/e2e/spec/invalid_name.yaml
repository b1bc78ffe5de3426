version: 1
name: ../soc
tam: { width: 4 }
cores:
  - name: 3d
  - name: "my-core"  # quoted
  - name: 1e3
  - { name: a, instances: [x/y], tests: [{ name: stuck at, patterns: 1 }] }
