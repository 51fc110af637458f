"""Neural posterior estimation with the defaults of sbi: PROBLEM RUNS SEED ROUNDS."""
import sys

import numpy as np
import torch
from sbi.inference import NPE
from sbi.neural_nets import posterior_nn
from sbi.neural_nets.embedding_nets import FCEmbedding
from sbi.utils import BoxUniform

from meter import Meter
from problems import PROBLEMS

DRAWS = 4000
# Its manual advises a network that summarises long data.
MOST_PLAIN_OUTPUTS = 50


def main(name, runs, seed, rounds):
    problem, random = PROBLEMS[name], np.random.default_rng(seed)
    torch.set_num_threads(1)
    torch.manual_seed(seed)
    observed = torch.tensor(problem.data, dtype=torch.float32)
    lows, highs = zip(*(prior.stated for prior in problem.inputs.values()))

    def observe(point):
        x = problem.named(point)
        return problem.errors.observe(problem.run(x, random), x, random)

    meter = Meter(observe)
    proposal = prior = BoxUniform(torch.tensor(lows).float(), torch.tensor(highs).float())
    network = (posterior_nn("maf", embedding_net=FCEmbedding(len(observed)))
               if len(observed) > MOST_PLAIN_OUTPUTS else "maf")
    inference = NPE(prior, network, show_progress_bars=False)
    for _ in range(rounds):
        points = proposal.sample((runs // rounds,))
        outputs = np.array([meter(point) for point in points.double().numpy()])
        inference.append_simulations(points, torch.tensor(outputs).float(), proposal).train()
        proposal = inference.build_posterior().set_default_x(observed)
    meter.report(proposal.sample((DRAWS,)))


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
