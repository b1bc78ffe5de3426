version: 1
name: chip
tam: { width: 2 }
cores:
  - { name: ansi, rtl: { files: [headers.v], top: ansi }, tests: [{ name: t, patterns: 3 }] }
  - { name: non_ansi, rtl: { files: [headers.v], top: non_ansi }, tests: [{ name: t, patterns: 3 }] }
