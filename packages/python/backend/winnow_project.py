"""Where the project is, and its core metadata."""

import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE.parents[1]
PROJECT: dict[str, Any] = tomllib.loads((PACKAGE / "pyproject.toml").read_text())["project"]
NAME = f"{PROJECT['name'].replace('-', '_')}-{PROJECT['version']}"


def metadata(more: Iterable[str] = ()) -> str:
    extras = PROJECT["optional-dependencies"]
    needs = [f"{need}; extra == '{extra}'" for extra in extras for need in extras[extra]]
    lines = [
        "Metadata-Version: 2.4",
        f"Name: {PROJECT['name']}",
        f"Version: {PROJECT['version']}",
        f"Summary: {PROJECT['description']}",
        f"License: {PROJECT['license']['text']}",
        *more,
        f"Requires-Python: {PROJECT['requires-python']}",
        *(f"Provides-Extra: {extra}" for extra in extras),
        *(f"Requires-Dist: {need}" for need in PROJECT["dependencies"] + needs),
        "Description-Content-Type: text/markdown",
    ]
    return "\n".join(lines) + "\n\n" + Path(PACKAGE, PROJECT["readme"]).read_text()


def files_under(folder: Path, start: str) -> dict[str, Path]:
    files = (one for one in sorted(folder.rglob("*")) if one.is_file() and one.suffix != ".pyc")
    return {start + file.relative_to(folder).as_posix(): file for file in files}


def run_script(*words: str | Path) -> None:
    """Runs one of the project's scripts, which must then leave the system's packages alone."""
    environment = os.environ | {"WINNOW_INSTALL_NOTHING": "1", "WINNOW_PRESET": "release"}
    subprocess.run(["bash", *words], check=True, env=environment)
