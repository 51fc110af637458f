"""Hamiltonian Monte Carlo for many chains at once, under a prior that is flat in the unit cube."""

import torch

LEAPS, ACCEPTED, KEPT_WORTH = 16, 0.7, 0.7


def draw(log_likelihood, power, chains, trajectories, step=0.1):
    """Every chain after each trajectory, and the step. The first third tune the moves."""
    def log_density(logits):
        logits = logits.detach().requires_grad_()
        prior = torch.nn.functional.logsigmoid(logits) + torch.nn.functional.logsigmoid(-logits)
        logs = power * log_likelihood(logits) + prior.sum(1)
        return logs.detach(), torch.autograd.grad(logs.sum(), logits)[0]

    states = []
    logs, slopes = log_density(chains)
    for trajectory in range(trajectories):
        if 3 * trajectory < trajectories:
            factor = torch.linalg.cholesky(torch.cov(chains.T) + 1e-6 * torch.eye(chains.shape[1]))
        # Steps of many sizes let a chain through the narrow parts.
        steps = step * torch.exp(0.5 * torch.randn(len(chains), 1))
        first = torch.randn_like(chains)
        place, speed, new_slopes = chains, first, slopes
        for _ in range(LEAPS):
            speed = speed + steps / 2 * (new_slopes @ factor)
            place = (place + steps * (speed @ factor.T)).clamp(-15, 15)
            new_logs, new_slopes = log_density(place)
            speed = speed + steps / 2 * (new_slopes @ factor)
        gain = new_logs - logs + (first ** 2 - speed ** 2).sum(1) / 2
        moved = torch.rand(len(chains)).log() < gain
        chains = torch.where(moved[:, None], place, chains)
        slopes = torch.where(moved[:, None], new_slopes, slopes)
        logs = torch.where(moved, new_logs, logs)
        if 3 * trajectory < trajectories:
            step *= torch.exp(2 * (moved.float().mean() - ACCEPTED)).item()
        states.append(chains)
    return torch.stack(states), step


def temper(log_likelihood, chains):
    """Carries draws from the prior to the posterior, so that each mode gets its due weight."""
    power, step = 0, 0.1
    while power < 1:
        logs = log_likelihood(chains).double()
        rise = 1 - power
        while 1 / ((rise * logs).softmax(0) ** 2).sum() < KEPT_WORTH * len(chains):
            rise *= 0.8
        power = min(1, power + rise + 1e-12)
        chains = chains[torch.multinomial((rise * logs).softmax(0), len(chains), True)]
        states, step = draw(log_likelihood, power, chains, 2, step)
        chains = states[-1]
    return chains, step
