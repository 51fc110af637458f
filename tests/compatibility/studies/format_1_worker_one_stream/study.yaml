simulator: {name: command, run: [python3, model.py, "{requests}", "{replies}"]}
inputs: {a: [0, 10]}
targets: {"cases[2]": {value: 6, sd: 0.4}}
method: {name: posterior, max_runs: 100, draws: 100}
density: synthetic_likelihood
