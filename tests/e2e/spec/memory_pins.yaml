version: 1
name: soc
tam: { width: 2 }
memories:
  - { name: a, words: 16, width: 8, rtl: &ram { files: [rtl/ram.v], top: ram } }
  - { name: b, words: 16, width: 8, write_mask: 4, spare_rows: 1, rtl: *ram }
  - { name: c, words: 16, width: 8, write_mask: 4, rtl: *ram, pins: { address: adr0, data_out: din0 } }
  - { name: d, words: 16, width: 8, pins: { mask: m, data_in: addr0 } }
  - { name: e, words: 16, width: 8, pins: [{ clock: a }, { clock: b }] }
  - { name: f, words: 16, width: 8, spare_rows: 1, pins: { clock: repair_clk } }
