version: 1
name: chip
tam: { width: 2 }
cores:
  - name: pads
    count: 2
    rtl: { files: [pads.v], top: pads }
    bidir_ports:
      - { in: gpio_i, out: gpio_o, enable: gpio_oe }
      - { in: sda_in, out: sda_out, enable: sda_off, active: low }
    ports: { dq: { wrap: false } }
    tests: [{ name: t, patterns: 4 }]
connections:
  - { from: bus, to: [pads_0.dq, pads_1.dq] }
