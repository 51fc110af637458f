"""Writing the files that a study is given, and reading those that it makes."""
import csv
import io
import json
import re
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import yaml


def as_yaml(keys):
    return yaml.safe_dump(keys, sort_keys=False, default_flow_style=None)


def as_csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def parse_rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def read_rows(file):
    return parse_rows(file.read_text())


def read_json(file):
    return json.loads(file.read_text())


def report_data(study):
    """The data from which the page, and each file in figures/, is drawn."""
    page = (study / "report.html").read_text()
    return json.loads(re.search(r'<script id="study"[^>]*>(.*?)</script>', page, re.S)[1])


def result_files(study):
    return {file.name: file.read_bytes() for file in study.glob("*")
            if file.suffix in (".csv", ".json", ".html")}


def read_store(study):
    """The last analysis, or None, and the keys of the stored runs."""
    with tempfile.TemporaryDirectory() as scratch:
        # From a copy, so that recovering from a kill is left to the program.
        for file in study.glob("study.db*"):
            shutil.copy(file, scratch)
        with closing(sqlite3.connect(Path(scratch, "study.db"))) as store:
            if not store.execute("SELECT 1 FROM sqlite_master WHERE name = 'runs'").fetchone():
                return None, set()
            last = store.execute("SELECT experiment FROM analyses ORDER BY id DESC").fetchone()
            return last and json.loads(last[0]), set(store.execute("SELECT stage, run FROM runs"))


def target_values(targets):
    return {target["name"]: target["value"] for target in targets}
