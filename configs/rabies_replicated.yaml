# One side of the comparison of Boukouvalas, Cornford and Singer: 4,000 runs as 1,000 points of 4.
# The other is rabies_single.yaml. `scripts/benchmark replicates` repeats both ten times.
simulator: rabies
outputs: [lnT]
design: {name: latin_hypercube, points: 1000, replicates: 4}
emulator: {name: gaussian_process, noise: varying}
method: {name: emulation, sensitivity: false}
