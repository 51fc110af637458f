"""A study's folder, as Python's objects."""

import html
import importlib
import io
import json
import sys
import tempfile
import webbrowser
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from ._arguments import Arguments, arguments_in, as_json, read_table
from ._errors import InputError, StudyError, warn
from ._keys import Choice
from ._model import Model, as_simulator, has_changed_since_fit
from ._program import Ending, call, flags, with_commas
from ._wording import reworded

if TYPE_CHECKING:
    import matplotlib.figure


@dataclass(frozen=True)
class Figure:
    """A figure of the report. A notebook draws it."""

    path: Path

    @property
    def data(self) -> pd.DataFrame:
        return read_table(self.path.with_suffix(".csv"))

    def _repr_svg_(self) -> str:
        return self.path.read_text(encoding="utf-8")


class Decision(dict[str, Any]):
    """The keys of decision.json. It prints as the recommendation, and `table` has the choices."""

    def __init__(self, keys: Mapping[str, Any], table: pd.DataFrame, printed: str) -> None:
        super().__init__(keys)
        self.table = table
        self._printed = printed

    def __repr__(self) -> str:
        return reworded(self._printed)


def _needs_pandas(path: Path) -> bool:
    """The program reads only local files, and unpacks only gzip and zip."""
    return not path.is_file() or bool({".bz2", ".xz", ".zst", ".tar"} & set(path.suffixes))


class Study:
    """What `winnow.run` and `winnow.load` give. It reads its folder afresh each time."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def _after(self, ending: Ending, arguments: Arguments, summary: str = "summary") -> "Study":
        """Passes on the warnings of the command that has just ended."""
        for text in dict.fromkeys(ending.warnings + self._json(summary).get("warnings", [])):
            warn(arguments.in_own_terms(text))
        return self

    def _json(self, name: str) -> dict[str, Any]:
        return dict(json.loads((self.folder / f"{name}.json").read_text(encoding="utf-8")))

    @property
    def summary(self) -> dict[str, Any]:
        return self._json("summary")

    def table(self, name: str) -> pd.DataFrame:
        """Any CSV file of the study, such as "non_implausible", "series" or "validation"."""
        if not (self.folder / f"{name}.csv").exists():
            known = ", ".join(sorted(file.stem for file in self.folder.glob("*.csv")))
            raise StudyError(f"this study has no table '{name}'. It has: {known}.")
        return read_table(self.folder / f"{name}.csv")

    @property
    def posterior(self) -> pd.DataFrame:
        """Equally weighted draws, with a column per input."""
        return self.table("posterior")

    @property
    def runs(self) -> pd.DataFrame:
        """A row per run. `message` has the traceback of one that failed."""
        return self.table("runs")

    @property
    def figures(self) -> dict[str, Figure]:
        return {file.stem: Figure(file) for file in sorted(self.folder.glob("figures/*.svg"))}

    @property
    def waiting(self) -> bool:
        """Whether it needs runs from you."""
        return (self.folder / "next_points.csv").exists()

    def ask(self) -> pd.DataFrame:
        """The runs that it needs, each with its seed. It has no rows once the study has ended."""
        return self.table("next_points") if self.waiting else pd.DataFrame()

    def tell(self, results: Any, *, threads: int | None = None, progress: bool = True) -> "Study":
        """Takes in rows of `ask` with their outputs added, and goes on."""
        if not self.waiting:
            raise StudyError("this study has asked for no runs. Give further ones as 'data'.")
        stem = f"{len(list(self.folder.glob('returned/*'))) + 1:04}"
        with arguments_in(self.folder / "returned") as arguments:
            if isinstance(results, str | Path) and _needs_pandas(Path(results)):
                results = read_table(results)
            if isinstance(results, str | Path):
                # The program reads more forms of table than pandas does.
                arguments.file("results", Path(results).read_bytes(), ".csv", stem)
            else:
                arguments.table("results", results, stem)
            ending = call(["run", str(self.folder), *flags(threads=threads)], progress=progress)
        return self._after(ending, arguments)

    def predict(self, points: Any, *, series: bool = False) -> pd.DataFrame:
        """What the emulators expect at each row of `points`."""
        return self._at_points("predict", points, False, series=series)

    def likelihood(
        self,
        points: Any,
        *,
        particles: int | None = None,
        threads: int | None = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """The log likelihood at each row of `points`, by particle filters on a `stepped` model."""
        return self._at_points("likelihood", points, progress, particles=particles, threads=threads)

    def _at_points(self, job: str, points: Any, progress: bool, **options: object) -> pd.DataFrame:
        with tempfile.TemporaryDirectory() as scratch, arguments_in(Path(scratch)) as arguments:
            words = flags(inputs=arguments.table("points", points), **options)
            ending = call([job, str(self.folder), *words], progress=progress)
        for text in ending.warnings:
            warn(arguments.in_own_terms(text))
        return read_table(io.StringIO(ending.printed))

    def project(
        self,
        scenarios: Mapping[str, Any] | str | Path | None = None,
        *,
        draws: int | None = None,
        seed: int | None = None,
        region: bool = False,
        conditioned: bool = False,
        candidates: int | None = None,
        by: str | None = None,
        quantiles: Sequence[float] | str | None = None,
        samples: int | None = None,
        observation_error: bool = True,
        reference_date: Any = None,
        labels: Mapping[str, Any] | None = None,
        outputs: Sequence[str] | str | None = None,
        inputs: Mapping[str, Any] | None = None,
        model: Model | None = None,
        simulator: Mapping[str, Any] | None = None,
        threads: int | None = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Runs the model at the fit's draws, and gives bands by scenario, output and time.

        `simulator` changes its options in every scenario, such as `{"constants": {"days": 90}}`.
        `outputs` names those to show, by default all. `model` is a function that extends the
        study's own, as with costs. It must repeat the outputs that were fitted. `inputs` gives
        priors to what is uncertain only after the fit, such as prices.

        `quantiles` (or "hub") and `samples` ask for `table("projection_forecast")`, which has the
        hubverse's columns, and those of `labels`, such as `{"location": "US"}`.
        """
        with (
            tempfile.TemporaryDirectory() as scratch,
            arguments_in(Path(scratch)) as arguments,
            arguments_in(self.folder / "given") as kept,
        ):
            changed = self._model_changes(model, simulator, arguments, kept)
            if inputs is not None and scenarios is None:
                scenarios = {"fitted": {}}
            if inputs is not None and not isinstance(scenarios, Mapping):
                raise TypeError("argument 'inputs' belongs in the file of the scenarios.")
            if isinstance(scenarios, Mapping):
                changes = {name: {} if one is None else one for name, one in scenarios.items()}
                if inputs is not None:
                    changes = {"scenarios": changes, "inputs": inputs}
                text = arguments.text(changes, "scenarios")
                scenarios = arguments.file("scenarios", text.encode(), ".yaml")
            words = flags(
                scenarios=scenarios,
                draws=draws,
                seed=seed,
                region=region,
                conditioned=conditioned,
                candidates=candidates,
                by=by,
                quantiles=with_commas(quantiles),
                samples=samples,
                no_observation_error=not observation_error,
                reference_date=reference_date,
                threads=threads,
            )
            words += changed + [f"--label={name}={one}" for name, one in (labels or {}).items()]
            if outputs is not None:
                words.append(f"--set=outputs={as_json(arguments.plain('outputs', outputs))}")
            ending = call(["project", str(self.folder), *words], progress=progress)
        if ending.waiting:
            raise StudyError(ending.printed.strip())
        return self._after(ending, arguments, "projection").table("projection")

    def decide(
        self,
        *,
        options: Mapping[str, Any] | None = None,
        levers: Mapping[str, Any] | None = None,
        maximise: Sequence[str] | str | None = None,
        minimise: Sequence[str] | str | None = None,
        cost: str | None = None,
        effect: str | None = None,
        willingness_to_pay: Sequence[float] | float | None = None,
        subject_to: Sequence[str] | str | None = None,
        inputs: Mapping[str, Any] | None = None,
        derived: Mapping[str, str] | None = None,
        groups: Mapping[str, Sequence[str]] | None = None,
        max_runs: int | None = None,
        seed: int | None = None,
        emulator: Choice | None = None,
        acquisition: Choice | None = None,
        model: Model | None = None,
        simulator: Mapping[str, Any] | None = None,
        threads: int | None = None,
        progress: bool = True,
        **keys: Sequence[str] | str,
    ) -> Decision:
        """Finds the best of some options, or the best levers, and what information is worth.

        Every key of a decision is an argument, and `maximize` and `minimize` may be spelt so.
        `model` and `simulator` are as for `project`.
        """
        named = {
            "options": options,
            "levers": levers,
            "maximise": maximise,
            "minimise": minimise,
            "cost": cost,
            "effect": effect,
            "willingness_to_pay": willingness_to_pay,
            "subject_to": subject_to,
            "inputs": inputs,
            "derived": derived,
            "groups": groups,
            "max_runs": max_runs,
            "seed": seed,
            "emulator": emulator,
            "acquisition": acquisition,
        }
        with (
            tempfile.TemporaryDirectory() as scratch,
            arguments_in(Path(scratch)) as arguments,
            arguments_in(self.folder / "given") as kept,
        ):
            words = self._model_changes(model, simulator, arguments, kept) + flags(threads=threads)
            text = arguments.text(named | keys) or "{}"
            ending = call(["decide", str(self.folder), "-", *words], text, progress)
        if ending.waiting:
            raise StudyError(ending.printed.strip())
        self._after(ending, arguments, "decision")
        return Decision(self._json("decision"), self.table("decision"), ending.printed.strip("\n"))

    def _model_changes(
        self,
        model: Model | None,
        simulator: Mapping[str, Any] | None,
        arguments: Arguments,
        kept: Arguments,
    ) -> list[str]:
        """The flags that give a projection or a decision another function, or other options."""
        if model is not None:
            simulator = as_simulator(model, simulator, kept)
        elif has_changed_since_fit(self.folder):
            warn(
                "A value that the function refers to has changed since the fit. These runs "
                "use the old one. To use the new, pass the function as 'model'."
            )
        changes = arguments.plain("simulator", simulator or {})
        return [f"--set=simulator.{name}={as_json(value)}" for name, value in changes.items()]

    def report(self) -> Path:
        """Shows the report: in the notebook, or else in a browser."""
        page = self.folder / "report.html"
        if "ipykernel" in sys.modules:
            display = importlib.import_module("IPython.display").display
            text = html.escape(page.read_text(encoding="utf-8"))
            frame = f'<iframe srcdoc="{text}" style="width:100%;height:50em;border:0"></iframe>'
            display({"text/html": frame}, raw=True)
        else:
            webbrowser.open(page.as_uri())
        return page

    def plot(
        self, what: Literal["posterior", "projection"] = "posterior"
    ) -> "matplotlib.figure.Figure":
        """Draws each input's posterior, or the bands of the latest projection, with matplotlib."""
        from ._plots import plot_posterior, plot_projection

        if what == "posterior":
            return plot_posterior(self.posterior)
        if what != "projection":
            raise InputError('argument \'what\' must be "posterior" or "projection".')
        return plot_projection(self.table("projection"), self._json("projection")["scenarios"])

    def to_arviz(self) -> Any:
        """The posterior for ArviZ, as one chain: the draws are in random order.

        ArviZ takes only numbers, so an input of words becomes a variable NAME=WORD for each word,
        which is 1 or 0. Its mean is that word's probability.
        """
        import arviz

        numbers = pd.get_dummies(self.posterior, prefix_sep="=", dtype=float)
        draws = {name: column.to_numpy()[None] for name, column in numbers.items()}
        if arviz.__version__.startswith("0."):
            return arviz.from_dict(posterior=draws)
        return arviz.from_dict({"posterior": draws})

    def __repr__(self) -> str:
        return reworded(call(["show", str(self.folder)]).printed.strip("\n"))
