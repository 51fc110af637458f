"""A seeded random walk through the commands, which checks the study's folder after each step.

Each folder has a seed of its own, so a disagreement can be replayed without the steps before it.
Only the instant of a kill is not repeated exactly.
"""
import argparse
import itertools
import os
import random
import shutil
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from program import REFUSED, install_without_figures, shifted
from study_files import result_files
from toy import Project, Toy
from walk_history import History
from walk_results import SCENARIOS, Disagreement, require

STEPS_IN_A_FOLDER = 25
# The values that each edit chooses among. Those that move `a` move it by 5 or more.
EDITS = {
    "edit the script": ("shift", [0, 5]),
    "edit the data file": ("offset", [0, 10]),
    "add a comment": ("comments", [0, 1, 2]),
    "edit the observations": ("level", [40, 46, 52]),
    "change the streams": ("second_stream", [False, True]),
    "change a range": ("a", [(0, 40), (-20, 60), (2, 35)]),
    "free an input": ("b", [(0, 10), (0, 40), (3, 7)]),
    "change a prior": ("b_prior", [(), (6, 1)]),
}
WEIGHTS = {"run": 14, "project": 10, "report": 2, "show": 2, "kill": 6, "two at once": 3,
           "move the study": 2, "move the project": 2, "change the horizon": 2, "undo an edit": 2,
           **dict.fromkeys(EDITS, 2), "add a comment": 1, "edit the observations": 4}


class Walker:
    """A user who works in one folder."""

    def __init__(self, seed, scratch):
        self.chance, self.scratch = random.Random(seed), scratch
        toy = Toy(seed=seed, version=self.chance.random() < 0.3,
                  b=self.chance.choice(["constant", "fixed", (0, 10)]))
        self.project = Project(scratch / "project", toy)
        self.history = History(self.project, scratch)
        self.earlier = []
        self.places = itertools.count(1)

    def choose(self):
        weights = dict(WEIGHTS)
        fit, toy = self.history.fit, self.project.toy
        if fit is None:
            weights = {"run": 3, "kill": 1}
        elif fit.model != toy.model:
            # Or the rest of the walk would be refusals.
            weights["restore the model"] = 12
        return self.chance.choices(list(weights), list(weights.values()))[0]

    def take(self, step):
        """Returns the outcome, or raises Disagreement."""
        if step in EDITS:
            key, values = EDITS[step]
            others = [value for value in values if value != getattr(self.project.toy, key)]
            outcome = self.edit(**{key: self.chance.choice(others)})
        elif step in ("run", "project", "report", "show"):
            outcome = self.command(step)
        else:
            outcome = getattr(self, step.replace(" ", "_"))()
        self.history.check_folder()
        return outcome

    def edit(self, **changes):
        toy = self.project.toy
        if changes.get("b_prior") and "b" not in toy.ranges:
            changes["b"] = (0, 10)
        self.earlier.append(toy)
        self.project.write(replace(toy, **changes))
        return "done"

    def change_the_horizon(self):
        days = min(self.project.toy.days + 1, 8)
        last = self.chance.choice([days, self.project.toy.last_observed])
        return self.edit(days=days, last_observed=last)

    def restore_the_model(self):
        return self.edit(shift=self.history.fit.shift, offset=self.history.fit.offset)

    def undo_an_edit(self):
        if self.earlier:
            self.project.write(self.earlier.pop())
        return "done"

    def move_the_study(self):
        if self.project.study.exists():
            self.project.move_study(f"{self.chance.choice(['.', 'old'])}/fit {next(self.places)}")
            self.history.moved.add("study")
        return "done"

    def move_the_project(self):
        self.project.move(self.scratch / f"project {next(self.places)}")
        self.history.moved.add("project")
        return "done"

    def some_scenarios(self):
        names = self.chance.sample(list(SCENARIOS), self.chance.choice([0, 1, 2, 2, 3]))
        return {name: SCENARIOS[name][0] for name in names}

    def command(self, name):
        before = result_files(self.project.study)
        ending = self.project.do(name, scenarios=self.some_scenarios())
        return self.history.judge(name, ending, before)

    def kill(self):
        name = self.chance.choice(["run", "run", "project"]) if self.history.fit else "run"
        before = result_files(self.project.study)
        at_run = self.chance.choice([1, 2, self.chance.randint(3, 200)])
        delay = self.chance.choice([0, self.chance.uniform(0, 0.2)])
        with self.project.held(name, self.some_scenarios(), at_run) as (command, release):
            # With a delay the kill lands anywhere, such as between two files. Nothing waits on it.
            if delay:
                release()
                time.sleep(delay)
            command.process.kill()
            return f"{name} {self.history.judge(name, command.end(), before)}"

    def two_at_once(self):
        first, second = (self.chance.choice(["run", "project"]) for _ in range(2))
        before, scenarios = result_files(self.project.study), self.some_scenarios()
        with self.project.held(first, scenarios) as (command, release):
            overlap = command.process.poll() is None
            if overlap:
                ending = self.project.do(second)
                require(ending.status == REFUSED, "the second of two commands is refused",
                        f"`{second}` beside `{first}`, {ending}")
            release()
            self.history.judge(first, command.end(), before)
        return "the second was refused" if overlap else "the first ran no model"


@dataclass
class Tally:
    outcomes: Counter = field(default_factory=Counter)
    broken_rules: Counter = field(default_factory=Counter)
    first_disagreements: dict = field(default_factory=dict)

    def __str__(self):
        lines = [f"{count:5}  {step}: {outcome}"
                 for (step, outcome), count in sorted(self.outcomes.items())]
        lines.append(f"{sum(self.outcomes.values())} steps, "
                     f"{sum(self.broken_rules.values())} disagreements")
        lines += [f"{count:5}  broke: {rule}" for rule, count in self.broken_rules.most_common()]
        return "\n".join([*lines, *self.first_disagreements.values()]).rstrip()


def walk_in_a_folder(seed, steps, scratch, tally):
    """Ends at the first disagreement, after which the folder's history means nothing."""
    walker, diary = Walker(seed, scratch), []
    for _ in range(steps):
        step = walker.choose()
        try:
            outcome = walker.take(step)
        except Disagreement as disagreement:
            rule, found = disagreement.args
            tally.outcomes[step, "DISAGREED"] += 1
            tally.broken_rules[rule] += 1
            tally.first_disagreements.setdefault(rule, "\n  ".join([
                f"The first of its kind: --seed {seed} --steps {len(diary) + 1}", *diary,
                f"{step}: broke the rule that {rule}", found,
                f"the files: {walker.project.toy}", f"the fit: {walker.history.fit}"]))
            return
        tally.outcomes[step, outcome] += 1
        diary.append(f"{step}: {outcome}")


def walk(seed, steps, scratch, keep=False):
    tally = Tally()
    while left := steps - sum(tally.outcomes.values()):
        folder = scratch / f"seed-{seed}"
        folder.mkdir()
        walk_in_a_folder(seed, min(left, STEPS_IN_A_FOLDER), folder, tally)
        if not keep:
            shutil.rmtree(folder)
        seed += 1
    return tally


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=shifted(1), help="that of the first folder")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="work there, and keep it all")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["WINNOW_PROGRAM"] = install_without_figures(Path(scratch, "prefix"))
        place = (given.keep or Path(scratch)).resolve()
        place.mkdir(parents=True, exist_ok=True)
        tally = walk(given.seed, given.steps, place, keep=given.keep is not None)
    print(tally)
    return 1 if tally.broken_rules else 0


if __name__ == "__main__":
    sys.exit(main())
