# The screening study of Boukouvalas, Cornford and Singer: which of 14 inputs drive the time for
# which rabies lasts, and which drive its noise? See `screening` and `sensitivity` in summary.json.
simulator: rabies
outputs: [lnT]
design: {name: latin_hypercube, points: 1000, replicates: 4}
method: emulation
