version: 1
name: chip
tester: { frequency: 100 MHz }
tam: { width: 4 }
cores:
  - name: a
    count: 2
    clock_domains:
      - { name: x, frequency: 200 MHz, inputs: 1 }
      - { name: y, frequency: 100 MHz, inputs: 1 }
      - { name: z, frequency: 100 MHz }
connections:
  - { from: one, to: [a_0.x_clk, a_0.y_clk] }
  - { from: two, to: [a_1.x_clk, a_1.x_in] }
  - { from: three, to: [a_1.y_in, a_1.y_clk] }
  - { from: 0, to: a_0.z_clk }
