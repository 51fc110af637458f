"""Finding the program, and running it with a progress bar."""

import csv
import io
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import IO, Any

import winnow_command

from ._errors import InputError, StudyError
from ._wording import reworded

BAD_INPUT, WAITING, INTERRUPTED = 2, 3, 130


def program_path() -> str:
    """The program: WINNOW_PROGRAM, else the one that came with this package, else the PATH's."""
    if named := os.environ.get("WINNOW_PROGRAM"):
        if found := shutil.which(named):
            return found
        raise FileNotFoundError(f"WINNOW_PROGRAM is '{named}', which is no program. Correct it.")
    for candidate in [winnow_command.own_program(), f"{sys.prefix}/bin/winnow", "winnow"]:
        if found := shutil.which(candidate):
            return os.path.normpath(found)
    raise FileNotFoundError(
        "The program 'winnow' was not found. Install its wheel, or set WINNOW_PROGRAM."
    )


@dataclass
class Ending:
    waiting: bool = False
    printed: str = ""
    warnings: list[str] = field(default_factory=list)


class Progress:
    """Shows the program's events, and keeps its warnings and errors."""

    def __init__(self, shown: bool) -> None:
        self.shown = shown
        self.warnings: list[str] = []
        self.errors = ""
        self.bar: Any = None

    def follow(self, lines: IO[str]) -> None:
        for line in lines:
            if not line.startswith('{"event":'):
                self.errors += line
                continue
            event = json.loads(line)
            if event["event"] == "warning":
                self.warnings.append(event["text"])
            elif self.shown:
                self.show(event)

    def show(self, event: dict[str, Any]) -> None:
        from tqdm import tqdm

        if event["event"] == "line":
            tqdm.write(event["text"], file=sys.stderr)
            return
        if self.bar is None or self.bar.desc != event["text"]:
            self.close()
            form = None if event["total"] else "{desc} [{elapsed}]"
            # A log gets the lines alone.
            hidden = False if "ipykernel" in sys.modules else None
            self.bar = tqdm(
                desc=event["text"],
                total=event["total"] or None,
                unit="run",
                leave=False,
                bar_format=form,
                disable=hidden,
            )
            self.bar.desc = event["text"]
        self.bar.update(event["done"] - self.bar.n)

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()


def flags(**options: object) -> list[str]:
    """--name=value for each that is given, and --name for each that is True."""
    given = {name: one for name, one in options.items() if one is not None and one is not False}
    return [
        "--" + name.replace("_", "-") + ("" if one is True else f"={one}")
        for name, one in given.items()
    ]


def with_commas(values: Iterable[object] | None) -> str | None:
    if values is None or isinstance(values, str):
        return values
    return ",".join(map(str, values))


def call(words: Sequence[str], experiment: str = "", progress: bool = False) -> Ending:
    watcher = Progress(progress)
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as printed:
        given.write(experiment.encode())
        given.seek(0)
        # In a session of its own it gets each Ctrl-C once, from us, as it must in a notebook.
        with subprocess.Popen(
            [program_path(), words[0], "--events", *words[1:]],
            stdin=given,
            stdout=printed,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
        ) as process:
            assert process.stderr is not None
            try:
                watcher.follow(process.stderr)
            except BaseException:
                stop(process)
                raise
            finally:
                watcher.close()
        printed.seek(0)
        text = printed.read().decode(errors="replace")
    if process.returncode in (0, WAITING):
        return Ending(process.returncode == WAITING, text, watcher.warnings)
    if process.returncode == INTERRUPTED:
        raise KeyboardInterrupt
    message = watcher.errors.rpartition("winnow: ")[2] if watcher.errors else text
    if words[0] == "simulate" and not watcher.errors:
        message = first_failure(text)
    message = message.strip() or f"the program ended with status {process.returncode}"
    raise (InputError if process.returncode == BAD_INPUT else StudyError)(reworded(message))


def first_failure(table: str) -> str:
    """`simulate` prints its table even when every run has failed."""
    runs = list(csv.DictReader(io.StringIO(table)))
    if not runs or not runs[0].get("message"):
        return ""
    start = "the run failed" if len(runs) == 1 else f"all {len(runs)} runs failed. The first"
    return f"{start}: {runs[0]['message']}"


def stop(process: "subprocess.Popen[str]") -> None:
    """Lets it store its finished runs. A second Ctrl-C does not wait."""
    process.send_signal(signal.SIGINT)
    try:
        process.communicate()
    finally:
        process.kill()
