version: 1
name: chip
tam: { width: 2 }
cores:
  - name: output
    instances: [module, logic]
    rtl: { files: [names.v], top: odd-core }
    clocks: [clk!]
    scan: { enable: scan/en, chains: [{ in: '\si[0] ', out: '\so[0] ', length: 2 }] }
    ports:
      output: { safe: 2 }
      reg: { update: true }
    tests: [{ name: begin, patterns: 3 }]
connections:
  - { from: module.output, to: 'logic.\d[0] [2:1]' }
  - { from: wire, to: [module.reg, logic.logic] }
  - { from: logic.//q, to: assign }
