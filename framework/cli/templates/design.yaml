# Emulates a test function from the points of this design.
simulator: friedman
plugin_path: [build]
design: {name: "NAME", points: 80, candidates: 20}
method: emulation
