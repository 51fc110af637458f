"""One piece of work by one peer, on one thread. Prints its figures as JSON.

    peers.py fit PEER KERNEL NOISE_SD    train.csv and test.csv: inputs, then the output
    peers.py predict PEER                the same files
    peers.py design STEPS ROWS COLUMNS
    peers.py product float32|float64
"""
import json
import sys
import time
import warnings

import numpy as np
import openturns as ot
import threadpoolctl
from scipy.spatial.distance import pdist
from sklearn.gaussian_process import GaussianProcessRegressor, kernels


def timed(work):
    start = time.perf_counter()
    result = work()
    return result, time.perf_counter() - start


def read(name):
    table = np.loadtxt(name, delimiter=",", ndmin=2)
    return table[:, :-1], table[:, -1]


class ScikitLearn:
    def __init__(self, x, y, kernel, _noise_sd, tune=True):
        lengths = np.ones(x.shape[1])
        shape = kernels.Matern(lengths, nu=2.5) if kernel == "matern52" else kernels.RBF(lengths)
        self.model = GaussianProcessRegressor(
            kernels.ConstantKernel() * shape + kernels.WhiteKernel(0.01, (1e-10, 10)),
            normalize_y=True, optimizer="fmin_l_bfgs_b" if tune else None).fit(x, y)

    def mean(self, x):
        return self.model.predict(x)

    def mean_and_variance(self, x):
        return self.model.predict(x, return_std=True)


class OpenTurns:
    """It cannot estimate the noise, so it is told the truth."""

    def __init__(self, x, y, kernel, noise_sd, tune=True):
        inputs = x.shape[1]
        self.centre, self.spread = y.mean(), y.std()
        lengths = [1.0] * inputs
        shape = (ot.MaternModel(lengths, [1.0], 2.5) if kernel == "matern52"
                 else ot.SquaredExponential(lengths, [1.0]))
        search = ot.KrigingAlgorithm(x, (y[:, None] - self.centre) / self.spread, shape,
                                     ot.ConstantBasisFactory(inputs).build())
        search.setNoise([(noise_sd / self.spread) ** 2] * len(y))
        search.setOptimizeParameters(tune)
        search.run()
        self.result = search.getResult()

    def mean(self, x):
        return self.centre + self.spread * np.ravel(self.result.getMetaModel()(x))

    def mean_and_variance(self, x):
        return self.mean(x), self.result.getConditionalMarginalVariance(x)


PEERS = {"scikit-learn": ScikitLearn, "OpenTURNS": OpenTurns}


def fit(peer, kernel, noise_sd):
    x, y = read("train.csv")
    model, seconds = timed(lambda: PEERS[peer](x, y, kernel, float(noise_sd)))
    x, y = read("test.csv")
    return {"seconds": seconds, "error": np.sqrt(np.mean((model.mean(x) - y) ** 2)) / y.std()}


def predict(peer):
    model = PEERS[peer](*read("train.csv"), "matern52", 0.5, tune=False)
    x, _ = read("test.csv")
    return {"rate": max(size / timed(lambda: model.mean_and_variance(x[:size]))[1]
                        for size in (200, 500, 2000) * 3)}


def design(steps, rows, columns):
    plain = ot.LHSExperiment(ot.ComposedDistribution([ot.Uniform(0, 1)] * int(columns)), int(rows))
    plain.setAlwaysShuffle(True)
    search = ot.SimulatedAnnealingLHS(plain, ot.SpaceFillingPhiP(),
                                      ot.GeometricProfile(10.0, 0.95, int(steps)))
    points, seconds = timed(search.generate)
    return {"seconds": seconds, "distance": pdist(np.array(points)).min()}


def product(precision):
    best = 0
    for size in (256, 512, 1024, 2048):
        a, b, c = np.random.rand(3, size, size).astype(precision)
        seconds = min(timed(lambda: np.matmul(a, b, out=c))[1] for _ in range(8))
        best = max(best, 2 * size ** 3 / seconds)
    library = next(one for one in threadpoolctl.threadpool_info() if one["user_api"] == "blas")
    return {"flops": best, "library": "{internal_api} {version}, {architecture}".format(**library)}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    ot.Log.Show(ot.Log.NONE)
    ot.TBB.SetThreadsNumber(1)
    with threadpoolctl.threadpool_limits(1):
        work = {one.__name__: one for one in (fit, predict, design, product)}[sys.argv[1]]
        print(json.dumps(work(*sys.argv[2:])))
