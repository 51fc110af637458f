"""Ranks on three hosts, under Open MPI's own launcher."""
import subprocess
from pathlib import Path

from conftest import PROGRAM, same_files, shell, wait_for

STUDY = """
simulator: {name: awkward, sleep: 0.03, diary: diary}
method: {name: emulation, max_runs: 200, sensitivity: false}
audit: false  # so that each extra run in the diary is one that was lost
"""


def mpirun(hosts):
    # As ssh does, it gives the far side none of our variables.
    agent = Path("agent").absolute()
    agent.write_text(f"""#!/bin/bash
host={hosts[0][:-1]}${{1##*.}}; shift
exec ip netns exec $host unshare --uts env -i PATH=/usr/bin:/bin HOME=/ \\
  ASAN_OPTIONS="$ASAN_OPTIONS" LSAN_OPTIONS="$LSAN_OPTIONS" bash -c "hostname $host; $*"
""")
    agent.chmod(0o755)
    return (f"ip netns exec {hosts[0]} mpirun --allow-run-as-root --bind-to none "
            f"--host 10.0.0.1,10.0.0.2,10.0.0.3 --mca plm_rsh_agent {agent} --mca routed direct "
            "--mca plm_rsh_no_tree_spawn 1 --mca pml ob1 --mca btl self,tcp --mca rtc ^hwloc "
            f"{PROGRAM} run study.yaml --threads 1 --out spread")


def test_a_host_that_is_cut_off_stops_the_study_and_it_resumes(hosts):
    Path("study.yaml").write_text(STUDY)
    shell("winnow run study.yaml --out alone; : >diary")
    job = subprocess.Popen(f"WINNOW_RANK_TIMEOUT=5 {mpirun(hosts)}", shell=True, text=True,
                           stderr=subprocess.PIPE)
    wait_for(lambda: Path("diary").stat().st_size > 40 or job.poll() is not None)
    shell(f"ip -n {hosts[0]} link set port3 down")
    errors = job.communicate(timeout=120)[1]
    assert job.returncode != 0
    assert "rank 2 has not answered for 5 s" in errors
    shell(f"ip -n {hosts[0]} link set port3 up")
    for host in hosts:
        shell(f"ip netns pids {host} | xargs -r kill -9 || true; ip -n {host} neighbor flush all")
    # The model is found through WINNOW_PLUGIN_PATH, which only the first host has.
    shell(mpirun(hosts), timeout=120)
    assert same_files("alone", "spread")
    assert Path("diary").stat().st_size <= 200 + 3
