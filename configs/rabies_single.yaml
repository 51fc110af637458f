# The other side of rabies_replicated.yaml: 4,000 single runs, and a projected process.
simulator: rabies
outputs: [lnT]
design: {name: latin_hypercube, points: 4000, replicates: 1}
emulator: {name: gaussian_process, noise: varying, support: 1000}
method: {name: emulation, sensitivity: false}
