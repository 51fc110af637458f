"""A projection is never shown with, or made from, a fit or a model that is not its own."""
import signal
from dataclasses import replace

import pytest

from program import INTERRUPTED, REFUSED, Command, shifted
from study_files import read_json, read_rows, report_data, result_files, target_values
from toy import Project, Toy

TOY = Toy(seed=shifted(1))
EDITS = {"script": {"shift": 5}, "data file": {"offset": 10}}


def succeeds(ending):
    assert ending.status == 0, ending


def fitted(folder, toy=TOY):
    project = Project(folder / "project", toy)
    succeeds(project.do("run"))
    return project


def warnings_about(word, project):
    return [text for text in read_json(project.study / "projection.json")["warnings"]
            if word in text]


def mean_of(scenario, project):
    """On day 1."""
    return next(float(row["mean"]) for row in read_rows(project.study / "projection.csv")
                if (row["scenario"], row["output"], row["time"]) == (scenario, "y", "1"))


def test_a_new_fit_removes_the_projection_of_the_old_one(tmp_path):
    project = fitted(tmp_path)
    succeeds(project.do("project", scenarios={"usual": {}, "more": {"a": {"plus": 1}}}))
    project.write(replace(TOY, level=52))
    succeeds(project.do("run"))
    assert [name for name in result_files(project.study) if name.startswith("projection")] == []
    assert not report_data(project.study).get("projection")


def test_the_same_fit_again_keeps_its_projection(tmp_path):
    project = fitted(tmp_path)
    succeeds(project.do("project"))
    before = (project.study / "projection.csv").read_text()
    succeeds(project.do("run"))
    assert (project.study / "projection.csv").read_text() == before
    assert report_data(project.study)["projection"]


def test_a_fit_is_refused_while_a_projection_runs(tmp_path):
    project = fitted(tmp_path)
    with project.held("project") as (projection, release):
        project.write(replace(TOY, level=52))
        refit = project.do("run")
        release()
        succeeds(projection.end())
    shown = report_data(project.study)
    assert shown["summary"]["inputs"] == read_json(project.study / "summary.json")["inputs"]
    assert refit.status == REFUSED
    assert target_values(shown["targets"]) == TOY.targets

    succeeds(project.do("run"))
    assert target_values(report_data(project.study)["targets"]) == project.toy.targets


def test_a_projection_is_refused_while_a_fit_runs(tmp_path):
    project = fitted(tmp_path)
    project.write(replace(TOY, level=52))
    with project.held("run") as (refit, release):
        projection = project.do("project")
        release()
        succeeds(refit.end())
    assert projection.status == REFUSED


def test_edited_observations_are_warned_of_and_weigh_no_run(tmp_path):
    project = fitted(tmp_path)
    conditioned = ("--conditioned", "--candidates", 300)
    succeeds(project.do("project", *conditioned))
    assert warnings_about("observ", project) == []
    before = mean_of("fitted", project)

    project.write(replace(TOY, level=TOY.level + 0.5))
    succeeds(project.do("project", *conditioned))
    assert mean_of("fitted", project) == before
    assert warnings_about("observ", project)
    assert target_values(report_data(project.study)["targets"]) == TOY.targets


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("sets_constants", [False, True])
def test_an_edited_model_is_warned_of_whatever_the_scenarios_set(tmp_path, edit, sets_constants):
    project = fitted(tmp_path)
    scenarios = {f"until_{days}": {"constants": {"days": days}} for days in (5, 6)
                 if sets_constants}
    succeeds(project.do("project", scenarios=scenarios))
    assert warnings_about("model", project) == []
    project.write(replace(TOY, **EDITS[edit]))
    succeeds(project.do("project", scenarios=scenarios))
    assert warnings_about("model", project)


@pytest.mark.parametrize("edit", EDITS)
def test_runs_of_two_models_are_never_paired(tmp_path, edit):
    project = fitted(tmp_path)
    succeeds(project.do("project", scenarios={"usual": {}}))
    project.write(replace(TOY, **EDITS[edit]))
    succeeds(project.do("project", scenarios={"usual": {}, "more": {"a": {"plus": 1}}}))
    assert mean_of("more - usual", project) == pytest.approx(1)


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_model_is_refused_if_it_has_a_version(tmp_path, edit):
    project = fitted(tmp_path, replace(TOY, version=True))
    succeeds(project.do("project"))
    before = result_files(project.study)
    project.write(replace(project.toy, **EDITS[edit]))
    assert project.do("project").status == REFUSED
    assert result_files(project.study) == before


def test_twenty_thousand_scenarios_show_progress_and_can_be_stopped(tmp_path):
    project = fitted(tmp_path)
    before = result_files(project.study)
    (project.folder / "many.yaml").write_text(
        "".join(f"s{k}: {{a: {{plus: {k / 1000}}}}}\n" for k in range(20_000)))
    with Command(*project.words("project"), "--scenarios", "many.yaml", "--events",
                 folder=project.folder) as command:
        # The first progress must come before the scenarios have all been worked through.
        assert command.runs_until(lambda: '"activity"' in command.so_far()[1], seconds=60)
        command.process.send_signal(signal.SIGTERM)
        ending = command.end(seconds=60)
    assert ending.status == INTERRUPTED, ending
    assert result_files(project.study) == before
