version: 1
name: chip
tam: { width: 3 }
cores:
  - name: ranges
    instances: [a, b]
    width: 3
    rtl: { files: [headers.v], top: ranges }
    ports:
      q: { safe: 0xc1 }
      below: { update: true }
    tests: [{ name: t, patterns: 3 }]
connections:
  - { from: "a.q[0:3]", to: b.nib }
  - { from: "a.q[6]", to: "b.up[1]" }
  - { from: "a.high[10:9]", to: "b.up[2:3]" }
  - { from: "a.across[-2:-1]", to: "b.below[-3:-4]" }
  - { from: 2'b10, to: "b.below[-1:-2]" }
  - { from: "first", to: "b.up[0]" }
  - { from: "rest", to: "b.up[4:7]" }
