version: 1
name: soc
tam: { width: 4 }
cores:
  - name: uart
    rtl: { files: [rtl/cores.v], top: uart }
    clocks: [clk]
    scan:
      enable: []
      chains:
        - { in: si, out: "so[2]", length: 1 }
        - { in: "si[0]", out: "so[0]", length: 1, clock: rx }
        - { in: "si[0]", out: "so[x]", length: 1 }
