"""Hosts of the tests' own, each in a network namespace that reaches only the others."""
import os
import subprocess
import time
from pathlib import Path

import pytest

PROGRAM = Path(os.environ["WINNOW_PROGRAM"])
SOURCE = Path(__file__).parents[2]


def shell(command, **options):
    options = {"check": True, "timeout": 600, "text": True, "stdout": subprocess.PIPE} | options
    return subprocess.run(["bash", "-ec", command], **options)


def wait_for(condition, seconds=300):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.05)


def same_files(one, other):
    return all(Path(one, file.name).read_bytes() == Path(other, file.name).read_bytes()
               for file in [Path(one, "runs.csv"), *Path(other).glob("*.csv")])


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{PROGRAM.parent}:{os.environ['PATH']}:/usr/sbin")


@pytest.fixture
def hosts():
    """Three names of namespaces, at 10.0.0.1 to 10.0.0.3. The first holds their switch."""
    names = [f"winnow-{os.getpid()}-{number}" for number in (1, 2, 3)]
    if shell(f"ip netns add {names[0]}", check=False).returncode != 0:
        pytest.skip("making network namespaces needs root")
    try:
        first = f"ip -n {names[0]}"
        shell(f"{first} link add eth0 type bridge")
        for number, name in enumerate(names, 1):
            if number > 1:
                shell(f"ip netns add {name}\n"
                      f"{first} link add port{number} type veth peer name eth0 netns {name}\n"
                      f"{first} link set port{number} master eth0 up")
            shell(f"ip -n {name} address add 10.0.0.{number}/24 dev eth0\n"
                  f"ip -n {name} link set eth0 up; ip -n {name} link set lo up")
        yield names
    finally:
        for name in names:
            shell(f"ip netns pids {name} | xargs -r kill -9 || true; ip netns delete {name}",
                  check=False)
