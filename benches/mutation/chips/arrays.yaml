# Two memories on one controller, with pauses, a second port and a longer latency.
version: 1
name: arrays
tam: { width: 1 }
memories:
  - { name: tags, controller: cache, words: 5, width: 3, ports: 1rw1r, march: MATS+, retention: { pause: 12 } }
  - { name: lines, controller: cache, words: 3, width: 2, read_latency: 2 }
