# Fits this emulator to a noisy test function, and validates it.
simulator: goldberg
plugin_path: [build]
emulator: {name: "NAME", neighbours: 12}
method: {name: emulation, max_runs: 400}
