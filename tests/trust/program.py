"""Running the program under test, as a user does."""
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent
# Without its site packages, Python starts in a few milliseconds.
PYTHON = [sys.executable, "-S", "-E"]
FAILED, REFUSED, WAITING, INTERRUPTED = 1, 2, 3, 130
# Only a hang takes this long, even under a sanitizer on a busy machine.
HANG_SECONDS = 300


def shifted(seed):
    """A test's seed, moved by WINNOW_SEED_SHIFT as in tests/support/seeds.hpp."""
    return seed + 100_000 * int(os.environ.get("WINNOW_SEED_SHIFT") or 0)


def install_without_figures(prefix):
    """Installs WINNOW_PROGRAM again with a drawer that draws nothing, and returns the copy.

    Drawing costs several times as much as a small study. The figures' data is in report.html.
    """
    program = Path(shutil.which(os.environ["WINNOW_PROGRAM"])).resolve()
    source = program.parents[1]
    for folder in ("lib", "lib/winnow", "lib/winnow/report"):
        (prefix / folder).mkdir(parents=True)
    for folder in ("lib", "lib/winnow", "lib/winnow/report"):
        for entry in (source / folder).iterdir():
            if entry.name != "draw" and not (prefix / folder / entry.name).exists():
                (prefix / folder / entry.name).symlink_to(entry)
    drawer = prefix / "lib/winnow/report/draw"
    drawer.write_text("#!/bin/sh\necho {}\n")
    drawer.chmod(0o755)
    (prefix / "bin").mkdir()
    # The program would follow a link back to its own installation.
    return shutil.copy(program, prefix / "bin")


@dataclass
class Ending:
    status: int
    printed: str
    errors: str

    def __str__(self):
        return f"exit {self.status}: {self.errors.strip()[-600:]}"


class Command:
    """A command under way. It is killed, if need be, when its `with` block ends."""

    def __init__(self, *words, folder, environment=None):
        self.streams = [tempfile.TemporaryFile(), tempfile.TemporaryFile()]
        self.process = subprocess.Popen(
            [os.environ["WINNOW_PROGRAM"], *map(str, words), "--threads", "1"], cwd=folder,
            env=os.environ | (environment or {}), stdin=subprocess.DEVNULL,
            stdout=self.streams[0], stderr=self.streams[1])

    def __enter__(self):
        return self

    def __exit__(self, *problem):
        self.process.kill()
        self.process.wait()
        for stream in self.streams:
            stream.close()

    def so_far(self):
        """What it has written to standard output and to standard error."""
        files = [stream.fileno() for stream in self.streams]
        return [os.pread(file, os.fstat(file).st_size, 0).decode() for file in files]

    def runs_until(self, condition, seconds=HANG_SECONDS):
        """Waits for the condition. It is false if the command ends first."""
        end = time.monotonic() + seconds
        while self.process.poll() is None:
            if condition():
                return True
            assert time.monotonic() < end, f"nothing came of {self.process.args[1:]}"
            time.sleep(0.005)
        return False

    def end(self, seconds=HANG_SECONDS):
        self.runs_until(lambda: False, seconds)
        return Ending(self.process.returncode, *self.so_far())


def winnow(*words, folder):
    with Command(*words, folder=folder) as command:
        return command.end()
