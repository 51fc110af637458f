"""The shipped job scripts, under a real Slurm with one node of four cores."""
import os
import pty
import socket
from pathlib import Path

import pytest
from conftest import SOURCE, same_files, shell, wait_for

STUDY = """
simulator: sirs
inputs: {aSI: [0.1, 0.8], aIR: 0.2, aSR: 0.02}
outputs: [nS, nI, nR]
targets: {nS: [580, 651]}
method: {name: history_matching, max_runs: 100, max_waves: 2}
"""


@pytest.fixture
def slurm(hosts, tmp_path, monkeypatch):
    """The start of a command that runs on the cluster's host."""
    node = socket.gethostname().split(".")[0]
    Path("state").mkdir()
    # Nothing here uses control groups, and so named, it looks for none.
    Path("cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
    Path("slurm.conf").write_text(f"""
ClusterName=test
SlurmctldHost={node}(10.0.0.1)
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
StateSaveLocation={tmp_path}/state
SlurmdSpoolDir={tmp_path}/state
SlurmctldPidFile={tmp_path}/controller.pid
SlurmdPidFile={tmp_path}/node.pid
SlurmctldLogFile={tmp_path}/controller.log
SlurmdLogFile={tmp_path}/node.log
MailProg=/bin/true
NodeName={node} NodeAddr=10.0.0.1 CPUs=4 RealMemory=16000
PartitionName=all Nodes=ALL Default=YES State=UP
""")
    monkeypatch.setenv("SLURM_CONF", str(tmp_path / "slurm.conf"))
    there = f"ip netns exec {hosts[0]} "
    shell(f"{there} slurmctld; {there} slurmd")
    wait_for(lambda: "idle\n" in shell(there + "sinfo -h -o %T", check=False).stdout, 60)
    return there


def test_jobs_of_each_kind_give_the_files_of_one_process(slurm):
    Path("study.yaml").write_text(STUDY)
    shell("winnow run study.yaml --out alone")
    scripts = SOURCE / "examples" / "slurm"
    shell(f"{slurm} sbatch {scripts}/array.sbatch study.yaml array 2")
    shell(f"OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,tcp {slurm} sbatch --nodes=1 --ntasks-per-node=2 "
          f"--wait {scripts}/study.sbatch study.yaml --out ranks || {{ cat *.out >&2; false; }}")
    assert same_files("alone", "ranks")
    wait_for(lambda: not shell(slurm + "squeue -h").stdout)
    assert same_files("alone", "array")

    for mpi in ("none", "pmix"):
        terminal, theirs = pty.openpty()
        shell(f"{slurm} srun --mpi={mpi} -n 4 --pty bash -c "
              f"'[ $SLURM_PROCID != 0 ] || winnow run study.yaml --quiet --out {mpi}'",
              stdin=theirs, stdout=theirs, timeout=120)
        os.close(terminal)
        assert same_files("alone", mpi)
