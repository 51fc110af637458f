"""Fits to what is reported of a model, against answers that are known."""
import pytest

from program import REFUSED, shifted, winnow
from study_files import as_yaml, read_json, read_rows, report_data

WEEKS = "week,cases\n" + "".join(f"2031-W{11 + k},{count}\n"
                                 for k, count in enumerate([66, 74, 71, 63, 77, 69]))
# With a flat prior, 420 events in 42 days give a gamma with these quantiles.
OF_WEEKS = [9.23, 10.02, 10.84]


def write(folder, table, keys, model="a", **others):
    """The model gives `cases` on each day t, by a formula in its input a."""
    (folder / "t.csv").write_text(table)
    (folder / "m.awk").write_text(
        f'BEGIN {{ print "day,cases"; for (t = 0; t <= 69; t++) print t "," {model} }}')
    (folder / "e.yaml").write_text(as_yaml({
        "simulator": {"name": "command", "run": ["awk", "-v", "a={a}", "-f", "m.awk"],
                      "deterministic": True},
        "seed": shifted(1), "inputs": {"a": [1, 100]}, "start_date": "2031-03-03",
        "observations": {"file": "t.csv", **keys}, "method": "posterior", **others}))


def fit(folder, *words):
    ending = winnow("run", "e.yaml", "--out", "out", *words, folder=folder)
    assert ending.status == 0, ending
    return read_json(folder / "out/summary.json")


def quantiles(folder, of=lambda row: float(row["a"])):
    draws = sorted(map(of, read_rows(folder / "out/posterior.csv")))
    return [draws[round(level * len(draws))] for level in (0.05, 0.5, 0.95)]


@pytest.mark.parametrize("method", ["posterior", "history_matching"])
def test_weekly_totals_give_the_daily_rate(tmp_path, method):
    write(tmp_path, WEEKS, {"aggregate": "sum"}, method=method)
    fit(tmp_path)
    assert quantiles(tmp_path) == pytest.approx(OF_WEEKS, abs=0.12)


def test_weekly_totals_beside_days_get_a_warning(tmp_path):
    write(tmp_path, WEEKS, {})
    assert any("aggregate: sum" in text for text in fit(tmp_path)["warnings"])


def test_numbered_weeks_count_from_the_models_first_day(tmp_path):
    write(tmp_path, "week,cases\n1,66\n2,74\n3,280\n", {"aggregate": "sum"}, "a * (t < 14 ? 1 : 4)")
    fit(tmp_path)
    assert quantiles(tmp_path) == pytest.approx(OF_WEEKS, abs=0.12)


@pytest.mark.parametrize("model, keys", [("a", {}), ("a * t", {"cumulative_output": True})])
def test_a_running_total_gives_the_width_of_its_increments(tmp_path, model, keys):
    table = "day,cases\n" + "".join(f"{7 * k + 3},{500 + 70 * k}\n" for k in range(7))
    write(tmp_path, table, {"cumulative": True, **keys}, model)
    assert not [text for text in fit(tmp_path)["warnings"] if "cumulative" in text]
    assert quantiles(tmp_path) == pytest.approx(OF_WEEKS, abs=0.12)


@pytest.mark.parametrize("model, is_total", [("a * (t == 1 ? 7 : 70)", False),
                                             ("a * (t == 1 ? 70 : t == 2 ? 77 : 70 * t)", True)])
def test_daily_totals_fall_in_their_own_week_of_a_weekly_model(tmp_path, model, is_total):
    table = "date,cases\n2031-03-10,0\n2031-03-13,180\n2031-03-16,360\n"
    write(tmp_path, table, {"cumulative": True, "cumulative_output": is_total}, model,
          days_per_step=7)
    fit(tmp_path)
    assert quantiles(tmp_path)[1] == pytest.approx(60, abs=0.6)


def test_a_models_total_that_is_added_up_gets_a_warning(tmp_path):
    write(tmp_path, WEEKS, {"aggregate": "sum"}, "a * t / 100")
    assert any("cumulative_output" in text for text in fit(tmp_path)["warnings"])


def test_samples_on_one_day_all_count(tmp_path):
    write(tmp_path, "day,cases\n" + "5,9\n5,11\n" * 3 + "6,10\n" * 2, {"repeats": "independent"})
    fit(tmp_path)
    assert quantiles(tmp_path) == pytest.approx([8.35, 10.08, 12.04], abs=0.25)


def test_a_censored_count_has_the_chance_of_its_side(tmp_path):
    # A count under 1 is 0, so the posterior is exponential from the range's lower end.
    write(tmp_path, "day,cases\n5,<1\n", {}, inputs={"a": [0, 20]})
    fit(tmp_path)
    assert quantiles(tmp_path) == pytest.approx([0.05, 0.69, 3.0], rel=0.15, abs=0.03)


def test_a_share_is_estimated_and_a_new_delay_makes_no_run_again(tmp_path):
    write(tmp_path, WEEKS, {"aggregate": "sum", "share": 0.5})
    runs = fit(tmp_path)["simulator_runs"]
    assert quantiles(tmp_path) == pytest.approx([2 * a for a in OF_WEEKS], abs=0.25)
    assert fit(tmp_path, "--set", "observations.delay=[0.5, 0.5]")["simulator_runs"] == runs
    fit(tmp_path, "--set", "inputs.seen=[0.4, 0.6]", "--set", "observations.share=seen")
    product = quantiles(tmp_path, lambda row: float(row["a"]) * float(row["seen"]))
    assert product == pytest.approx(OF_WEEKS, abs=0.12)
    methods = report_data(tmp_path / "out")["methods"]["text"]
    assert "share of 'seen', which was estimated" in methods


def test_a_projection_goes_on_in_weeks_and_scores_those_held_back(tmp_path):
    write(tmp_path, WEEKS, {"aggregate": "sum"}, fit_until="2031-W14")
    fit(tmp_path)
    assert winnow("project", "out", "--draws", "50", folder=tmp_path).status == 0
    means = {(row["output"], row["time"]): float(row["mean"])
             for row in read_rows(tmp_path / "out/projection.csv")}
    assert means["reported_cases", "2031-05-05"] == pytest.approx(7 * means["cases", "63"])
    held_back = read_json(tmp_path / "out/projection.json")["held_back"]
    assert (held_back["observations"], held_back["coverage_90"]) == (2, 1)


def test_a_period_that_the_model_does_not_cover_is_refused(tmp_path):
    write(tmp_path, WEEKS, {"aggregate": "sum"}, start_date="2031-03-12")
    for command in ("check", "run"):
        ending = winnow(command, "e.yaml", folder=tmp_path)
        assert ending.status == REFUSED and "t.csv:2" in ending.errors, ending


def test_check_draws_the_data_and_warns_if_no_run_is_near(tmp_path, monkeypatch, drawing_program):
    monkeypatch.setenv("WINNOW_PROGRAM", drawing_program)
    write(tmp_path, WEEKS, {"aggregate": "sum"}, inputs={"a": [1, 20]})
    assert "runs from the priors," not in " ".join(
        winnow("check", "e.yaml", folder=tmp_path).printed.split())
    assert "reported_cases" in (tmp_path / "results/e/check.svg").read_text()
    ending = winnow("check", "e.yaml", "--set", "observations.share=0.01", folder=tmp_path)
    assert "lie above all" in " ".join(ending.printed.split())
