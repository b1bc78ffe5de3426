version: 1
name: soc
tam: { width: 4 }
cores:
  - name: uart
    rtl: { files: [rtl/cores.v], top: uart }
  - { name: b, rtl: { files: [rtl/other_uart.v], top: uart } }
