"""Proposals for importance sampling. A poor one makes a reference slow, but does not bias it.

A proposal takes a problem and a generator, and returns a function that draws `count` points and
gives their log densities, less a constant.
"""
import numpy as np

PARTICLES = 1000
MOVES_PER_TEMPERATURE = 10
FINAL_MOVES = 60
ADAPTATION_DRAWS = 15_000
ADAPTATIONS = 2
STUDENT_DEGREES = 10


def normalised(log_weights):
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def effective_size(log_weights):
    return 1 / (normalised(log_weights) ** 2).sum()


def grid(cells):
    """Picks among `cells` cells along each continuous input by a flattened posterior."""
    def prepare(problem, random):
        middles, widths = zip(*(prior.cells(cells) for prior in problem.inputs.values()))
        nodes = np.stack(np.meshgrid(*middles), axis=-1).reshape(-1, len(widths))
        # A cell that an edge cuts may have no density at its middle, so some picks are uniform.
        chances = 0.9 * normalised(0.7 * sum(problem.log_densities(nodes))) + 0.1 / len(nodes)

        def draw(count):
            picks = random.choice(len(nodes), count, p=chances)
            offsets = random.uniform(-0.5, 0.5, (count, len(widths))) * widths
            return nodes[picks] + offsets, np.log(chances[picks])
        return draw
    return prepare


def conjugate(matrix):
    """The posterior itself, for standard normal priors and outputs of x @ matrix."""
    def prepare(problem, random):
        scaled = matrix / problem.errors.sd
        covariance = np.linalg.inv(np.eye(len(matrix)) + scaled @ scaled.T)
        mean = covariance @ scaled @ problem.data / problem.errors.sd

        def draw(count):
            z = random.standard_normal((count, len(mean)))
            return mean + z @ np.linalg.cholesky(covariance).T, -0.5 * (z ** 2).sum(1)
        return draw
    return prepare


class LogScaled:
    """A problem on the logarithms of its positive inputs, where products make straight ridges."""

    def __init__(self, problem):
        self.problem = problem
        self.logged = np.array([prior.low > 0 for prior in problem.inputs.values()])

    def draw_prior(self, count, random):
        z = self.problem.draw_prior(count, random)
        z[:, self.logged] = np.log(z[:, self.logged])
        return z

    def points(self, z):
        return np.where(self.logged, np.exp(np.minimum(z, 100)), z)

    def log_jacobian(self, z):
        return z[:, self.logged].sum(1)

    def log_densities(self, z):
        prior, likelihood = self.problem.log_densities(self.points(z))
        return np.array([prior + self.log_jacobian(z), likelihood])


def next_power(power, likelihoods):
    """The highest power of the likelihood, up to 1, that keeps half of the effective size."""
    step, goal = 1 - power, 0.5 * np.isfinite(likelihoods).sum()
    while effective_size(step * likelihoods) < goal:
        step *= 0.8
    return 1 if step == 1 - power else power + step


def move(space, z, densities, power, random):
    """A Metropolis step in place, along differences of particles."""
    count, dimension = z.shape
    lengths = np.exp(random.uniform(-2.5, 0.7, (count, 1))) / np.sqrt(dimension)
    tried = z + lengths * (z[random.permutation(count)] - z[random.permutation(count)])
    found = space.log_densities(tried)
    taken = -random.exponential(size=count) < [1, power] @ (found - densities)
    z[taken], densities[:, taken] = tried[taken], found[:, taken]


def tempered_particles(space, count, random):
    """Sequential Monte Carlo from the prior. It returns the particles of the last few moves."""
    z = space.draw_prior(10 * count, random)
    densities, power = space.log_densities(z), 0
    while power < 1:
        last, power = power, next_power(power, densities[1])
        kept = random.choice(len(z), count, p=normalised((power - last) * densities[1]))
        z, densities = z[kept], densities[:, kept]
        for _ in range(MOVES_PER_TEMPERATURE):
            move(space, z, densities, power, random)
    visited = []
    for _ in range(FINAL_MOVES):
        move(space, z, densities, 1, random)
        visited.append(z.copy())
    return np.concatenate(visited[FINAL_MOVES // 3::5])


class Mixture:
    """A mixture of Student t distributions, fitted to weighted points by expectation and
    maximisation. Each has its points' covariance as its scale, so it is a little wider."""

    def __init__(self, z, components, random):
        scaled = z / z.std(0)
        centres = scaled[random.choice(len(z), components, replace=False)]
        nearest = ((centres ** 2).sum(1)[:, None] - 2 * centres @ scaled.T).argmin(0)
        self.maximise(z, (nearest == np.arange(components)[:, None]).astype(float))
        self.fit(z, np.ones(len(z)), steps=15)

    def maximise(self, z, memberships):
        sizes = memberships.sum(1) ** 2 / ((memberships ** 2).sum(1) + 1e-300)
        memberships = memberships[sizes > 8 * z.shape[1]]
        shares = memberships.sum(1) / memberships.sum()
        self.shares = 0.9 * shares + 0.1 / len(shares)
        self.means = memberships @ z / memberships.sum(1)[:, None]
        self.roots = [np.linalg.cholesky(np.atleast_2d(np.cov(z.T, aweights=weights))
                                         + 1e-12 * np.eye(z.shape[1])) for weights in memberships]

    def fit(self, z, weights, steps):
        for _ in range(steps):
            logs = self.log_parts(z)
            parts = np.exp(logs - logs.max(0))
            self.maximise(z, weights * parts / parts.sum(0))

    def log_parts(self, z):
        logs = []
        for share, mean, root in zip(self.shares, self.means, self.roots):
            white = (z - mean) @ np.linalg.inv(root).T
            fall = np.log1p(np.einsum("ij,ij->i", white, white) / STUDENT_DEGREES)
            logs.append(np.log(share) - np.log(np.diag(root)).sum()
                        - 0.5 * (STUDENT_DEGREES + len(mean)) * fall)
        return np.array(logs)

    def draw(self, count, random):
        parts = []
        for size, mean, root in zip(random.multinomial(count, self.shares), self.means, self.roots):
            spread = np.sqrt(STUDENT_DEGREES / random.chisquare(STUDENT_DEGREES, (size, 1)))
            parts.append(mean + spread * random.standard_normal((size, len(mean))) @ root.T)
        z = np.concatenate(parts)
        logs = self.log_parts(z)
        return z, logs.max(0) + np.log(np.exp(logs - logs.max(0)).sum(0))


def fitted_mixture(components=3, particles=PARTICLES):
    """Finds the posterior by tempering, and adapts a mixture to it by importance sampling."""
    def prepare(problem, random):
        space = LogScaled(problem)
        mixture = Mixture(tempered_particles(space, particles, random), components, random)
        for _ in range(ADAPTATIONS):
            z, logs = mixture.draw(ADAPTATION_DRAWS, random)
            weights = normalised(space.log_densities(z).sum(0) - logs)
            mixture.fit(z, np.minimum(weights, 20 / len(z)), steps=3)

        def draw(count):
            z, logs = mixture.draw(count, random)
            return space.points(z), logs - space.log_jacobian(z)
        return draw
    return prepare
