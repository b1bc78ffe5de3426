# Scan insertion into a core that breaks the rules.
version: 1
name: inserted
tam: { width: 2 }
cores:
  - name: core
    rtl: { files: [unruly.v], top: unruly }
    synthesize: true
    tests: [{ name: stuck_at, faults: stuck_at }]
