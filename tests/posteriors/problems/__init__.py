"""All of the problems, by name.

Simulated data have seeds for which the best fit's chi-square is unremarkable, with p above 0.05.
"""
from . import dynamics, large, misspecified, noisy, regressions, shapes

PROBLEMS = {problem.name: problem
            for module in (shapes, regressions, dynamics, noisy, large, misspecified)
            for problem in module.PROBLEMS}
