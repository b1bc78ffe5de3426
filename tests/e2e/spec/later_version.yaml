version: 2
name: soc
domains: []
