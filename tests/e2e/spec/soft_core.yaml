version: 1
name: chip
tester: { frequency: 100 MHz }
tam: { width: 4 }
cores:
  - { name: a, scan_flip_flops: 9, scan_chains: [3] }
  - { name: b, scan_flip_flops: 9, clock_domains: [{ name: d, frequency: 1 MHz }] }
  - { name: c, scan_flip_flops: 9, mega_core: { width: 2, cycles: 5 } }
  - { name: d, scan_flip_flops: 9, rtl: { files: [rtl/cores.v], top: uart } }
