version: 1
name: soc
tam: { width: 4 }
cores:
  - { name: &a a, <<: *a }
  - !core { name: b }
