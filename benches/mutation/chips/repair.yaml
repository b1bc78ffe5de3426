# A memory with a write mask and both kinds of spare.
version: 1
name: repair
tam: { width: 1 }
memories:
  - name: ram
    words: 8
    width: 4
    words_per_row: 2
    write_mask: 2
    spare_rows: 2
    spare_columns: 1
    march: MATS+
    backgrounds: [checkerboard]
    test: { pass_probability: 0.9 }
    repair: { pass_probability: 0.95 }
