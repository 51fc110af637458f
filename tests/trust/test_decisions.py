"""One decision through each way in. The best cover is the mean of the two risks, which is 0.4."""
import pytest

from program import PYTHON, WAITING, shifted, winnow
from study_files import as_csv, as_yaml, read_json, read_rows

RISKS = {"risk": {"for": ["young", "old"], "range": [0.2, 0.6]}}
SEARCH = {"levers": {"cover": [0, 1]}, "minimise": "loss", "max_runs": 80}
OPTIONS = {"options": {f"at {cover}": {"constants": {"cover": cover}} for cover in (0, 0.4, 1)},
           "minimise": "loss", "max_runs": 90}
LOSS = "def loss(risks, cover): return (cover - sum(map(float, risks)) / 2) ** 2\n"
MODELS = {
    "program": (["{risk}", "{cover}"], """
print("loss=", loss(sys.argv[1].split(","), float(sys.argv[2])), sep="")"""),
    "batch": (["{inputs.csv}", "{cover}"], """
print("loss")
for line in list(open(sys.argv[1]))[1:]:
    print(loss(line.split(",")[:2], float(sys.argv[2])))"""),
    "worker": (["{requests}", "{replies}"], """
import json
with open(sys.argv[1]) as requests, open(sys.argv[2], "w", buffering=1) as replies:
    for run in map(json.loads, requests):
        assert list(run["inputs"]) == ["risk"] and run["constants"]["place"] == "here"
        print("loss=", loss(run["inputs"]["risk"], run["constants"]["cover"]), file=replies)"""),
}


def decide(folder, decision):
    (folder / "d.yaml").write_text(as_yaml(decision))
    return winnow("decide", "e.yaml", "d.yaml", "--out", "out", folder=folder)


@pytest.mark.parametrize("way", MODELS)
def test_a_constant_is_a_lever_or_an_option_and_a_vector_comes_whole(tmp_path, way):
    words, code = MODELS[way]
    (tmp_path / "m.py").write_text("import sys\n" + LOSS + code)
    constants = {"cover": 0} | ({"place": "here"} if way == "worker" else {})
    (tmp_path / "e.yaml").write_text(as_yaml({
        "simulator": {"name": "command", "run": [*PYTHON, "m.py", *words], "constants": constants},
        "inputs": RISKS, "outputs": ["loss"], "seed": shifted(1)}))
    for decision, best in ((SEARCH, {"cover": pytest.approx(0.4, abs=0.1)}), (OPTIONS, "at 0.4")):
        ending = decide(tmp_path, decision)
        assert ending.status == 0, ending
        found = read_json(tmp_path / "out/decision.json")
        assert found["best"] == best
        assert found["unused"] == []
        assert list(found["evppi_groups"]) == ["risk"]


def test_a_search_asks_for_runs_that_are_made_elsewhere(tmp_path):
    (tmp_path / "e.yaml").write_text(
        as_yaml({"inputs": RISKS, "outputs": ["loss"], "seed": shifted(1)}))
    while (ending := decide(tmp_path, SEARCH)).status == WAITING:
        [asked] = tmp_path.glob("out/projections/*/next_points.csv")
        rows = read_rows(asked)
        for row in rows:
            risk = (float(row["risk[young]"]) + float(row["risk[old]"])) / 2
            row["loss"] = (float(row["cover"]) - risk) ** 2
        answer = asked.parent / "returned/runs.csv"
        assert not answer.exists()
        answer.write_text(as_csv([rows[0], *(row.values() for row in rows)]))
    assert ending.status == 0, ending
    assert read_json(tmp_path / "out/decision.json")["best"]["cover"] == pytest.approx(0.4, abs=0.1)


def test_a_lever_that_never_reaches_the_program_is_named(tmp_path):
    (tmp_path / "e.yaml").write_text(as_yaml({
        "simulator": {"name": "command", "run": ["echo", "loss={risk[old]}", "b={risk[young]}"]},
        "inputs": RISKS, "outputs": ["loss"]}))
    assert decide(tmp_path, SEARCH).status == 0
    warnings = read_json(tmp_path / "out/decision.json")["warnings"]
    assert any("'cover' never reaches the program" in text for text in warnings)
