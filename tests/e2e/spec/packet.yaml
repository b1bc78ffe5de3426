version: 1
name: soc
tam: { width: 4, architecture: packet }
cores: [{ name: a }]
