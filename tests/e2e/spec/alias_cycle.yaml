version: 1
name: soc
tam: { width: 4 }
cores: &all [*all]
