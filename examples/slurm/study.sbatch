#!/bin/bash
# sbatch study.sbatch EXPERIMENT.yaml [flags of winnow run]
# If the time runs out, submit the same line again: the study goes on from its last finished run.
#SBATCH --job-name=winnow
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=24:00:00
#SBATCH --signal=TERM@60
#SBATCH --requeue

# One rank on each node, with all of its memory and a thread for each of its cores.
srun --mpi=pmix --cpu-bind=none --kill-on-bad-exit winnow run "$@"
