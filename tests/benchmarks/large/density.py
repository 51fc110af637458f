"""The density of the data given the inputs, learned by a network that shares no code with winnow.

Inputs are logits of the unit cube. Data are misses in sds of the observations, so the real data
are 0.
"""

import math

import torch
from torch import nn

WIDTH, BLOCKS, COMPONENTS = 128, 3, 3
LINEAR_SDS = 10  # misses beyond this are compressed, so that far runs teach without ruling


def compressed(misses):
    return torch.asinh(misses / LINEAR_SDS)


class Density(nn.Module):
    """A mixture of normals, whose means, weights and full covariances all follow the inputs."""

    def __init__(self, inputs, targets):
        super().__init__()
        self.targets = targets
        self.first = nn.Linear(2 * inputs, WIDTH)
        self.blocks = nn.ModuleList(
            nn.Sequential(nn.SiLU(), nn.Linear(WIDTH, WIDTH)) for _ in range(BLOCKS))
        self.mean = nn.Linear(WIDTH, targets)
        self.shape = nn.Linear(WIDTH, COMPONENTS * (2 * targets + 1))
        self.links = nn.Linear(WIDTH, targets * targets)
        self.own_links = nn.Parameter(torch.zeros(targets, COMPONENTS * targets))
        below = torch.ones(targets, targets).tril(-1)
        self.register_buffer("below", below)
        self.register_buffer("own_below", below.T.repeat(1, COMPONENTS))
        for layer in (self.mean, self.shape, self.links):
            nn.init.normal_(layer.weight, std=0.003)

    def forward(self, logits, data):
        """The log density of compressed data."""
        units = torch.sigmoid(logits)
        hidden = self.first(torch.cat([4 * units - 2, torch.log(units + 1e-3) + 1], 1))
        for block in self.blocks:
            hidden = hidden + block(hidden)
        hidden = nn.functional.silu(hidden)
        gaps = data - self.mean(hidden)
        # Each target is regressed on those before it.
        links = self.links(hidden).view(-1, self.targets, self.targets) * self.below
        shared = gaps - (links * gaps[:, None]).sum(2)
        own = (gaps @ (self.own_links * self.own_below)).view(-1, COMPONENTS, self.targets)
        shape = self.shape(hidden).view(len(data), COMPONENTS, -1)
        # The observation's own error is the least that an sd can be.
        sds = (0.8 + torch.exp(shape[:, :, :self.targets].clamp(max=6))) / LINEAR_SDS
        errors = (shared[:, None] - own) / sds - shape[:, :, self.targets:-1]
        logs = shape[:, :, -1].log_softmax(1) - (errors ** 2 / 2 + sds.log()).sum(2)
        return logs.logsumexp(1)

    def log_likelihood(self, logits):
        """On the scale of exp(-χ² / 2), which is that of a single run's likelihood."""
        return (self(logits, torch.zeros(len(logits), self.targets))
                - self.targets * math.log(LINEAR_SDS))

    def learn(self, logits, misses, steps, rate, batch=256):
        optimiser = torch.optim.AdamW(self.parameters(), rate, weight_decay=0.05)
        schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rate, steps, pct_start=0.05,
                                                       cycle_momentum=False)
        self.requires_grad_(True)
        for _ in range(steps):
            rows = torch.randint(len(logits), (batch,))
            data = compressed(misses[rows] + torch.randn(batch, self.targets))
            optimiser.zero_grad()
            (-self(logits[rows], data).mean()).backward()
            nn.utils.clip_grad_norm_(self.parameters(), 5)
            optimiser.step()
            schedule.step()
        self.requires_grad_(False)
