# Logic cores and memories under one power limit. The logic is tested during the memories' pauses.
version: 1
name: memory_bist
tam: { width: 4 }
power_limit: 100
cores:
  - name: cpu
    inputs: 6
    outputs: 6
    scan_chains: [20, 18]
    tests: [{ name: stuck_at, patterns: 16, power: 60 }]
  - name: dma
    inputs: 4
    outputs: 3
    scan_chains: [12]
    tests: [{ name: stuck_at, patterns: 20, power: 45 }]
memories:
  # Repaired if it fails. Its pauses are exactly 150 cycles long.
  - name: data
    words: 20
    width: 10
    words_per_row: 2
    write_mask: 4
    spare_rows: 2
    spare_columns: 1
    backgrounds: [checkerboard]
    retention: { pause: 150, fixed: true }
    power: 50
    test: { pass_probability: 0.9 }
    repair: { power: 10, pass_probability: 0.95 }
  # Two unlike memories under one controller.
  - name: tags
    controller: cache
    words: 12
    width: 5
    ports: 1rw1r
    march: MATS+
    retention: { pause: 200 }
    power: 20
  - name: lines
    controller: cache
    words: 7
    width: 6
    read_latency: 2
    power: 25
connections:
  - from: clk
    to: [cpu.clk, dma.clk, data.clk0, data.repair_clk, cache.tags_clk0, cache.tags_clk1, cache.lines_clk0]
  - { from: "cpu.data_out[4:0]", to: data.addr0 }
  - { from: "data.dout0[5:0]", to: cpu.data_in }
