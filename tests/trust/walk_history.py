"""What has been done to one study's folder, and so what each command may answer."""
import re
from dataclasses import replace

import walk_results as results
from program import REFUSED
from study_files import read_json, read_store, result_files, target_values
from walk_results import require

KILLED = -9


def may_be_refused(old, new):
    """Changes for which no reuse is promised: a shorter horizon, or an input that is given up."""
    freedom = [{"constant": 0, "fixed": 1}.get(toy.b, 2) for toy in (old, new)]
    return new.days < old.days or freedom[1] < freedom[0] or freedom == [0, 1]


class History:
    def __init__(self, project, scratch):
        self.project, self.scratch = project, scratch
        # The experiment that the folder last took on, and whether its fit has ended.
        self.fit, self.finished = None, False
        self.taken_on = []
        self.stored_runs, self.listed_runs = set(), set()
        # Edited models that a projection of this fit has warned of.
        self.other_models = set()
        # What has moved since `run` last told the study where the model is.
        self.moved = set()

    def judge(self, command, ending, before):
        """Checks how a command ended, and names the outcome. `before` are the earlier results."""
        require(ending.status in (0, REFUSED, KILLED), f"`{command}` answers or refuses", ending)
        if ending.status == REFUSED:
            require(result_files(self.project.study) == before, "a refusal changes nothing", ending)
        judge = {"run": self.judge_run, "project": self.judge_project}.get(command, self.judge_view)
        return judge(ending)

    def take_on(self, toy):
        toy = replace(toy, comments=0)
        if toy != self.fit:
            self.fit, self.finished, self.other_models = toy, False, set()
            self.taken_on.append(toy)

    def judge_run(self, ending):
        toy, fit = self.project.toy, self.fit
        edited = fit is not None and toy.model != fit.model
        if ending.status == REFUSED:
            require(edited or any(may_be_refused(old, toy) for old in self.taken_on),
                    "`run` is refused only with cause", ending)
            return "refused: another model" if edited else "refused: no reuse is promised"
        if ending.status == KILLED:
            # Only the store knows how far it came.
            analysis = read_store(self.project.study)[0]
            if (analysis and analysis["text"] == toy.experiment
                    and target_values(analysis["problem"]["targets"]) == toy.targets):
                self.take_on(replace(toy, shift=fit.shift, offset=fit.offset)
                             if self.stored_runs else toy)
            return "killed"
        require(not (edited and self.stored_runs), "`run` refuses an edited model")
        self.take_on(toy)
        self.finished, self.moved = True, set()
        for name in ("summary.json", "posterior.csv", "runs.csv", "report.html"):
            require((self.project.study / name).exists(), "`run` writes its results", name)
        summary = read_json(self.project.study / "summary.json")
        require("inputs" in summary, "`run` gives an answer")
        if self.is_disowned():
            return "reused its runs, and said that they cannot serve"
        return (("as a fresh folder" if len(self.taken_on) == 1 else "reused its runs")
                + ", with doubts" * results.is_doubted(summary))

    def judge_project(self, ending):
        toy, fit = self.project.toy, self.fit
        edited = fit is not None and toy.model != fit.model
        if ending.status == REFUSED:
            # With both moved, neither an absolute path nor a relative one leads to the model.
            causes = {"no fit": not self.finished, "another model": edited and toy.version,
                      "the model is lost": len(self.moved) == 2}
            require(any(causes.values()), "`project` is refused only with cause", ending)
            return "refused: " + next(cause for cause in causes if causes[cause])
        if edited and not toy.version:
            self.other_models.add(toy.model)
        if ending.status == KILLED:
            return "killed"
        require(fit is not None, "`project` needs a fit")
        require(not (edited and toy.version), "`project` refuses an edited model with a version")
        warnings = read_json(self.project.study / "projection.json")["warnings"]
        changes = {"model": edited, "observ": toy.targets != fit.targets}
        # Where the experiment's file is left behind, a move may hide an edit to it.
        resettled = toy.constants != fit.constants
        if resettled and not self.moved:
            changes["'simulator:'"] = True
        for word, changed in changes.items():
            require(not changed or any(word in text for text in warnings),
                    "`project` warns of what has changed", f"no '{word}' in {warnings}")
        require(not warnings or any(changes.values()) or resettled or not self.is_sound(),
                "`project` warns only with cause", warnings)
        require((self.project.study / "projection.csv").exists(), "`project` writes its results")
        return "warned" if any(changes.values()) else "answered"

    def is_sound(self):
        """Whether the fit has ended with no doubt of its own, which a projection may pass on."""
        return self.finished and not read_json(self.project.study / "summary.json")["warnings"]

    def is_disowned(self):
        """Whether the fit says that no run gives the data, and that the budget is the cause."""
        path = self.project.study / "summary.json"
        summary = read_json(path) if path.exists() else {}
        return (summary.get("fit", {}).get("agrees") is False
                and any("no runs of its own" in text for text in summary["warnings"]))

    def judge_view(self, ending):
        if ending.status == REFUSED:
            require(not self.finished, "`report` and `show` are refused only with cause", ending)
            return "refused: no fit"
        table = re.findall(r"^ +([ab]) +(\S+) +(\S+) to (\S+)", ending.printed, re.M)
        for name, median, low, high in [] if self.is_disowned() else table:
            require(name in self.fit.ranges, "`show` has the fit's inputs", name)
            results.check_centre(float(median), results.sd_of(low, high), self.fit, name, "`show`")
        return "answered"

    def check_folder(self):
        study, fit = self.project.study, self.fit
        stored = read_store(study)[1]
        require(len(stored) >= len(self.stored_runs), "the store loses no run",
                f"{len(self.stored_runs)} became {len(stored)}")
        self.stored_runs = stored
        if fit is None:
            require(not result_files(study), "there is no result before a fit")
            return
        if (study / "runs.csv").exists():
            listed = results.check_runs(study, fit)
            require(listed >= self.listed_runs, "runs.csv loses no run",
                    f"{len(self.listed_runs - listed)} are gone")
            self.listed_runs = listed
        if self.is_disowned():
            return
        results.check_fit(study, fit)
        if len(self.taken_on) == 1 and (study / "posterior.csv").exists():
            fresh = results.fresh_posterior(fit, self.scratch)
            require((study / "posterior.csv").read_text() == fresh,
                    "posterior.csv is a fresh folder's, byte for byte")
        results.check_projection(study, fit, self.other_models | {fit.model})
        results.check_report(study, fit, self.other_models | {fit.model})
