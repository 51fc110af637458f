# Which inputs matter? The Ishigami function has exact Sobol indices to compare with:
# first-order 0.314, 0.442 and 0; total 0.558, 0.442 and 0.244.
simulator: ishigami
method: {name: emulation, max_runs: 300}
