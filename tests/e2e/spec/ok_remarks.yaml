version: 1
name: soc
tam: { width: 4 }
cores:
  - name: uart
    rtl: { files: [rtl/cores.v], top: uart }
    wrapper_bist: { chains: 2 }
  - name: output
    rtl: { files: [rtl/odd.v], top: my-core }
    tests: [{ name: begin, random_patterns: 5 }]
    wrapper_bist: { lfsr: { polynomial: x^4 + x^2 + 1 } }
