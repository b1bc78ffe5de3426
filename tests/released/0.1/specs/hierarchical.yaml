# Two levels: a chip whose mega-cores have wider TAMs than it can spare for them.
# Generate subsystem.yaml first. Without `width`, the planner chooses each converter within the budget.
version: 1
name: hierarchical
tam: { width: 6, converter_flip_flops: 16 }
cores:
  - name: modem               # 4 wires into 6: a type II converter
    mega_core: { manifest: ../generated/subsystem/manifest.json }
    width: 4
  - name: gpu                 # 2 wires into 8: type I
    inputs: 12
    outputs: 12
    mega_core: { width: 8, cycles: 150 }
    width: 2
  - { name: timer, inputs: 8, outputs: 4, scan_chains: [24], tests: [{ name: stuck_at, patterns: 8 }] }
connections:
  - { from: modem.fifo_data_out, to: timer.data_in }
