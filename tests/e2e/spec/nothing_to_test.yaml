version: 1
name: soc
tam: { width: 2 }
