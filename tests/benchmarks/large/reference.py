"""A reference posterior for a large stochastic model, from 200,000 runs.

winnow only runs the simulator. Rounds of runs follow ever higher powers of a likelihood that is
learned here. The exact likelihood of each run then checks the result by importance sampling.
The same command goes on after a stop.
"""

import argparse
import json
import time
from pathlib import Path

import numpy as np
import torch

import hamiltonian
from density import Density
from experiment import Experiment

# Each round's power of the likelihood, and its number of runs.
ROUNDS = ([(0, 4000)] + [(power, 4000) for power in (0.1, 0.15, 0.2, 0.2, 0.25, 0.3, 0.3, 0.4)]
          + [(power, 12000) for power in (0.4, 0.4, 0.5, 0.5, 0.6, 0.7, 0.7)]
          + [(1, 20000)] * 4)
CHAINS, POPULATIONS, FINAL_CHAINS, FINAL_TRAJECTORIES = 500, 3, 600, 60
KEPT_DRAWS, JUDGED_DRAWS = 1000, 400


class Rounds:
    def __init__(self, experiment, folder):
        self.experiment, self.folder = experiment, folder
        self.density = Density(len(experiment.inputs), len(experiment.targets))
        self.chains = torch.logit(torch.rand(CHAINS, len(experiment.inputs)), 1e-6)
        self.done = []

    def stored(self, name, make):
        file = self.folder / f"{name}.pt"
        if not file.exists():
            torch.save(make(), file.with_suffix(".part"))
            file.with_suffix(".part").rename(file)
        return torch.load(file)

    def learn(self, steps, rate, batch):
        logits, misses = (torch.cat([one[key] for one in self.done])
                          for key in ("logits", "misses"))
        good = misses.isfinite().all(1)
        self.density.learn(logits[good], misses[good], steps, rate, batch)

    def make(self, power, runs):
        if power == 0:
            logits = torch.logit(torch.rand(runs, self.chains.shape[1]), 1e-6)
        else:
            self.learn(2500, 3e-3, 256)
            kept = runs // CHAINS
            states, _ = hamiltonian.draw(self.density.log_likelihood, power, self.chains,
                                         max(kept * 3 // 2, 24))
            logits = states[-kept:].flatten(0, 1)
        points = self.experiment.points(torch.sigmoid(logits.double()).numpy())
        misses = torch.tensor(self.experiment.misses(points, seed=1000 + len(self.done))).float()
        return {"logits": logits, "misses": misses, "weights": self.density.state_dict(),
                "claims": power * self.density.log_likelihood(logits).detach()}

    def add(self, power, runs):
        torch.manual_seed(len(self.done))
        made = self.stored(f"round-{len(self.done)}", lambda: self.make(power, runs))
        self.density.load_state_dict(made["weights"])
        self.chains = made["logits"][-CHAINS:]
        self.done.append(made)

    def final_weights(self):
        torch.manual_seed(len(self.done))
        self.learn(20000, 2e-3, 512)
        return self.density.state_dict()

    def population(self, seed):
        torch.manual_seed(seed)
        self.density.requires_grad_(False)
        prior = torch.logit(torch.rand(FINAL_CHAINS, self.chains.shape[1]), 1e-6)
        chains, step = hamiltonian.temper(self.density.log_likelihood, prior)
        states, _ = hamiltonian.draw(self.density.log_likelihood, 1, chains, FINAL_TRAJECTORIES,
                                     step)
        return states[FINAL_TRAJECTORIES // 3:].flatten(0, 1)


def exact_check(rounds, means, sds):
    """How far the means are from those that each run's exact likelihood gives, in sds."""
    units, weights = [], []
    for (power, _), made in zip(ROUNDS, rounds.done):
        if power < 0.5:
            continue
        exact = (-(made["misses"].double() ** 2).sum(1) / 2).nan_to_num(-np.inf)
        # Each round's density is known up to a constant, which the final likelihood measures.
        learned = rounds.density.log_likelihood(made["logits"]).detach().double()
        constant = (learned - made["claims"]).logsumexp(0) - np.log(len(exact))
        weights.append(torch.exp(exact - made["claims"] - constant))
        units.append(torch.sigmoid(made["logits"].double()))
    weights, scores = torch.cat(weights).numpy(), (torch.cat(units).numpy() - means) / sds
    weights /= weights.sum()
    gaps = weights @ scores
    errors = np.sqrt(weights ** 2 @ (scores - gaps) ** 2)
    return {"effective_runs": 1 / (weights ** 2).sum(), "rms_gap": np.sqrt(np.mean(gaps ** 2)),
            "rms_standard_error": np.sqrt(np.mean(errors ** 2))}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help=argparse.SUPPRESS)
    parser.add_argument("experiment", help="with each input's range, and intervals as targets")
    parser.add_argument("folder", type=Path, help="for its runs, summary.json and draws.csv")
    options = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    options.folder.mkdir(parents=True, exist_ok=True)
    experiment = Experiment(options.program, options.experiment)
    rounds = Rounds(experiment, options.folder)
    for power, runs in ROUNDS:
        start = time.time()
        rounds.add(power, runs)
        misfit = (rounds.done[-1]["misses"] ** 2).sum(1).nanmedian()
        print(f"round {len(rounds.done)}: power {power}, a typical run's squared miss "
              f"{misfit:.0f}, {time.time() - start:.0f} s", flush=True)

    rounds.density.load_state_dict(rounds.stored("final", rounds.final_weights))
    states = torch.stack([rounds.stored(f"population-{seed}", lambda: rounds.population(seed))
                          for seed in range(POPULATIONS)], 1).double().sigmoid().numpy()
    units = states.reshape(-1, states.shape[2])
    points = experiment.points(units)
    draws = np.random.default_rng(0).permutation(points)[:KEPT_DRAWS]
    summary = {
        "runs": sum(runs for _, runs in ROUNDS),
        "r_hat": np.sqrt(units.var(0) / states.var(0).mean(0)).max(),
        "exact_check": exact_check(rounds, units.mean(0), units.std(0)),
        "median_chi_square": np.median(experiment.chi_squares(draws[:JUDGED_DRAWS], seed=999)),
        "inputs": {name: {"mean": column.mean(), "sd": column.std()}
                   for name, column in zip(experiment.inputs, points.T)}}
    rounded = json.loads(json.dumps(summary), parse_float=lambda text: float(f"{float(text):.7g}"))
    (options.folder / "summary.json").write_text(json.dumps(rounded, indent=1) + "\n")
    np.savetxt(options.folder / "draws.csv", draws, "%.6g", ",", comments="",
               header=",".join(experiment.inputs))
    print({key: value for key, value in rounded.items() if key != "inputs"})


if __name__ == "__main__":
    main()
