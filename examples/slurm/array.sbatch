#!/bin/bash
# sbatch array.sbatch EXPERIMENT.yaml FOLDER [TASKS]
# Takes a study to its end in short, separate jobs. This one fits, submits a job array for the runs
# that the study asks for, and submits itself to follow that. The experiment must list its inputs
# and outputs. If the chain is broken, submit the same line again.
#SBATCH --job-name=winnow
#SBATCH --time=1:00:00
#SBATCH --mem=2G
set -euo pipefail
experiment=${1:?name the experiment} folder=${2:?name a folder for the study} tasks=${3:-100}
asked=$folder/next_points.csv

if [ "${4:-}" = task ]; then
  # Every so many rows, so that slow parts of the space are shared out.
  name=$SLURM_ARRAY_JOB_ID-$SLURM_ARRAY_TASK_ID
  rows=$folder/jobs/$name.rows
  awk -v n="$tasks" -v k="$SLURM_ARRAY_TASK_ID" 'NR == 1 || (NR - 2) % n == k' "$asked" >"$rows"
  # Status 1 may only mean that each run failed, which the study should hear of.
  winnow simulate "$experiment" --inputs "$rows" --keep-seeds --series >"$rows.done" || [ $? = 1 ]
  rm "$rows"
  [ "$(wc -l <"$rows.done")" -gt 1 ]
  exec mv "$rows.done" "$folder/returned/$name.csv"
fi

status=0
winnow run "$experiment" --out "$folder" --set simulator= || status=$?
[ "$status" = 3 ] || exit "$status"

mkdir -p "$folder/jobs"
if [ "${4:-}" = "$(cksum <"$asked")" ]; then
  echo "The last array returned nothing. Its logs are in $folder/jobs." >&2
  exit 1
fi
runs=$(($(wc -l <"$asked") - 1))
width=$((runs < tasks ? runs : tasks))
array=$(sbatch --parsable --array="0-$((width - 1))" --output="$folder/jobs/%A-%a.log" \
  "$0" "$experiment" "$folder" "$width" task)
sbatch --dependency="afterany:${array%%;*}" --output="$folder/jobs/%j.log" \
  "$0" "$experiment" "$folder" "$tasks" "$(cksum <"$asked")"
