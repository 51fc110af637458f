"""A proposal for Poisson counts whose posterior is a thin, curved ridge that two inputs span."""
import numpy as np

from proposals import STUDENT_DEGREES, normalised

CELLS = 40
DIFFERENCE = 1e-5
LONGEST_STEP = 0.2


def cross_sections(problem, z, free, steps):
    """Moves the free columns of z, the inputs' logarithms, to their best values by Fisher scoring.

    It also returns the Cholesky factors of their covariances, and the factors' log determinants.
    """
    z = z.copy()
    offsets = np.vstack([np.zeros(len(free)), DIFFERENCE * np.eye(len(free))[free]])
    for _ in range(steps):
        mean, *moved = (problem.model(problem.named(np.exp(z + offset))) for offset in offsets)
        slopes = (np.stack(moved, axis=1) - mean[:, None]) / DIFFERENCE
        information = np.einsum("nit,njt->nij", slopes / mean[:, None], slopes)
        covariances = np.linalg.inv(information + np.eye(free.sum()))
        gradients = np.einsum("nit,nt->ni", slopes, problem.data / mean - 1)
        step = np.einsum("nij,nj->ni", covariances, gradients)
        z[:, free] += step / np.maximum(1, abs(step).max(1, keepdims=True) / LONGEST_STEP)
    roots = np.linalg.cholesky(covariances)
    return z, roots, np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(1)


def along_ridge(names, guess):
    """Proposes the two named inputs from a grid, and the others about their best values.

    `guess` takes those two, and gives a point near the ridge.
    """
    def prepare(problem, random):
        free = np.array([name not in names for name in problem.inputs])
        edges = [np.linspace(np.log(prior.low), np.log(prior.high), CELLS + 1)
                 for name, prior in problem.inputs.items() if name in names]
        widths = np.array([edge[1] - edge[0] for edge in edges])
        middles = np.meshgrid(*((edge[1:] + edge[:-1]) / 2 for edge in edges))
        start = np.log(guess(*(np.exp(middle.ravel()) for middle in middles)))
        nodes, _, log_volumes = cross_sections(problem, start, free, steps=12)
        log_masses = problem.scores(np.exp(nodes))[0] + log_volumes + nodes.sum(1)
        chances = 0.9 * normalised(0.6 * log_masses) + 0.1 / len(nodes)

        def draw(count):
            picks = random.choice(len(nodes), count, p=chances)
            z = nodes[picks]
            z[:, ~free] += widths * random.uniform(-0.5, 0.5, (count, len(widths)))
            z, roots, log_volumes = cross_sections(problem, z, free, steps=3)
            white = random.standard_t(STUDENT_DEGREES, (count, free.sum()))
            z[:, free] += np.einsum("nij,nj->ni", roots, white)
            falls = 0.5 * (STUDENT_DEGREES + 1) * np.log1p(white ** 2 / STUDENT_DEGREES).sum(1)
            return np.exp(z), np.log(chances[picks]) - log_volumes - falls - z.sum(1)
        return draw
    return prepare
