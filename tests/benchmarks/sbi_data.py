"""The data of the benchmark of Lueckmann et al. (2021), from its repository or an extract of it."""

import pickle

import numpy as np

TASKS = ["two_moons", "slcp", "sir", "lotka_volterra", "gaussian_mixture",
         "gaussian_linear_uniform", "bernoulli_glm",
         "gaussian_linear", "slcp_distractors", "bernoulli_glm_raw"]


def read(path):
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)


class Extract:
    """A folder for each of seven tasks, with four observations and 2,000 reference draws each."""

    tasks = TASKS[:7]
    observations = range(1, 5)

    def __init__(self, folder):
        self.folder = folder

    def observed(self, task, number):
        return read(self.folder / task / f"observation_{number}.csv")[0]

    def reference(self, task, number):
        return read(self.folder / task / f"reference_{number}.csv")

    def stimulus(self):
        return read(self.folder / "bernoulli_glm/stimulus.csv")[:, -1]


class Checkout:
    """A checkout of github.com/sbi-benchmark/sbibm, with 10,000 reference draws an observation."""

    tasks = TASKS
    observations = range(1, 11)
    # These have another task's folder and reference draws, but observations of their own.
    VARIANTS = {"slcp_distractors": ("slcp", "observation_distractors.csv"),
                "bernoulli_glm_raw": ("bernoulli_glm", "observation_raw.csv")}

    def __init__(self, root):
        self.folder = root / "sbibm/tasks"

    def _files(self, task, number):
        owner, observation = self.VARIANTS.get(task, (task, "observation.csv"))
        folder = self.folder / owner / f"files/num_observation_{number}"
        return folder / observation, folder / "reference_posterior_samples.csv.bz2"

    def observed(self, task, number):
        return read(self._files(task, number)[0])[0]

    def reference(self, task, number):
        return read(self._files(task, number)[1])

    def stimulus(self):
        return read_torch(self.folder / "bernoulli_glm/files/stimulus_I.pt").array()

    def write_distractors(self, path):
        """Writes the file that `fixtures/sbi_distractors.hpp` reads."""
        mixture = read_torch(self.folder / "slcp/files/gmm.torch")
        components = mixture._component_distribution.base_dist
        centres, factors = components.loc.array(), components._unbroadcasted_scale_tril.array()
        if (centres.shape != (20, 92) or np.any(components.df.array() != 2)
                or np.ptp(mixture._mixture_distribution.probs.array()) > 0):
            raise ValueError("gmm.torch is not the mixture that the simulator expects")
        rows = [read_torch(self.folder / "slcp/files/permutation_idx.torch").array()]
        for centre, factor in zip(centres, factors):
            rows += [centre, factor[np.tril_indices(len(centre))]]
        path.write_text("".join(" ".join(map(repr, row.tolist())) + "\n" for row in rows))


class Record:
    """Takes the place of any class in a PyTorch file, and only keeps its attributes."""

    def __init__(self, *arguments):
        pass


class Tensor:
    """A view of a storage, whose numbers come later in the file."""

    def __init__(self, storage, offset, shape, strides, *rest):
        self.storage, self.offset, self.shape, self.strides = storage, offset, shape, strides

    def array(self):
        places = self.offset + np.tensordot(self.strides, np.indices(self.shape), 1)
        return self.storage.values[places]


class TorchUnpickler(pickle.Unpickler):
    """Imports nothing that a file names, so it needs no PyTorch and runs none of a file's code."""

    TYPES = {"FloatStorage": "<f4", "DoubleStorage": "<f8", "LongStorage": "<i8"}

    def __init__(self, file, storages):
        super().__init__(file)
        self.storages = storages

    def find_class(self, module, name):
        return Tensor if name == "_rebuild_tensor_v2" else self.TYPES.get(name, Record)

    def persistent_load(self, identity):
        _, dtype, key, *_ = identity
        storage = self.storages.setdefault(key, Record())
        storage.dtype = np.dtype(dtype)
        return storage


def read_torch(path):
    """Reads the format of `torch.save` before PyTorch 1.6.

    It has five pickles: three headers, the object, and the keys of its storages. The storages
    follow in that order, each as a count and then its numbers.
    """
    storages = {}
    with open(path, "rb") as file:
        *_, saved, keys = (TorchUnpickler(file, storages).load() for _ in range(5))
        for storage in map(storages.get, keys):
            size = int.from_bytes(file.read(8), "little") * storage.dtype.itemsize
            storage.values = np.frombuffer(file.read(size), storage.dtype)
    return saved
