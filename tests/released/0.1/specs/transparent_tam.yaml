# Test data travels over the functional connections, and round the cores on its way.
version: 1
name: transparent_tam
tam:
  width: 4
  architecture: transparent
  transparent: { added_wires: 9 }
cores:
  - { name: adc, inputs: 4, outputs: 6, scan_chains: [8, 7], tests: [{ name: stuck_at, patterns: 6 }] }
  - { name: filter, inputs: 6, outputs: 7, scan_chains: [9, 9, 8], tests: [{ name: stuck_at, patterns: 8 }] }
  - { name: fft, inputs: 3, outputs: 3, scan_chains: [10, 6], tests: [{ name: stuck_at, patterns: 7 }] }
  - { name: dma, inputs: 7, outputs: 4, scan_chains: [7], tests: [{ name: stuck_at, patterns: 5 }] }
connections:
  - { from: adc.data_out, to: filter.data_in }
  - { from: "filter.data_out[2:0]", to: fft.data_in }
  - { from: "filter.data_out[6:3]", to: "dma.data_in[3:0]" }
  - { from: fft.data_out, to: "dma.data_in[6:4]" }
