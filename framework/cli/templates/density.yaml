# Draws a posterior from the likelihood that this plugin learns.
simulator: sirs
plugin_path: [build]
inputs: {aIR: 0.1, aSR: 0.01}
targets: {nR: {value: 200, sd: 10}}
density: {name: "NAME", width: 0.25}
method: {name: posterior, max_runs: 200}
