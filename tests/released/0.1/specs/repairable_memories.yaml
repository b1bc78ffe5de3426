# 47 self-repairing memories of eight kinds, given by their stages alone: the published case for
# scheduling test, repair and retest to the least expected time. Try --power-limit 600 and 1200 too.
version: 1
name: repairable_memories
tam: { width: 1 }
power_limit: 1800
memories:
  - name: a
    count: 15
    test: { cycles: 448, power: 100, pass_probability: 0.95 }
    repair: { cycles: 500, power: 50, pass_probability: 0.92 }
    retest: { pass_probability: 0.9 }
  - name: b
    count: 10
    test: { cycles: 896, power: 100, pass_probability: 0.93 }
    repair: { cycles: 500, power: 50, pass_probability: 0.93 }
    retest: { pass_probability: 0.95 }
  - name: c
    count: 6
    test: { cycles: 1792, power: 100, pass_probability: 0.9 }
    repair: { cycles: 500, power: 50, pass_probability: 0.88 }
    retest: { pass_probability: 0.97 }
  - name: d
    count: 5
    test: { cycles: 3584, power: 200, pass_probability: 0.88 }
    repair: { cycles: 1000, power: 100, pass_probability: 0.98 }
    retest: { pass_probability: 0.94 }
  - name: e
    count: 4
    test: { cycles: 7168, power: 200, pass_probability: 0.82 }
    repair: { cycles: 1000, power: 100, pass_probability: 0.97 }
    retest: { pass_probability: 0.98 }
  - name: f
    count: 4
    test: { cycles: 14336, power: 200, pass_probability: 0.81 }
    repair: { cycles: 1000, power: 100, pass_probability: 0.95 }
    retest: { pass_probability: 0.94 }
  - name: g
    count: 2
    test: { cycles: 28672, power: 400, pass_probability: 0.78 }
    repair: { cycles: 2000, power: 200, pass_probability: 0.94 }
    retest: { pass_probability: 0.92 }
  - name: h
    test: { cycles: 57344, power: 400, pass_probability: 0.75 }
    repair: { cycles: 2000, power: 200, pass_probability: 0.92 }
    retest: { pass_probability: 0.95 }
