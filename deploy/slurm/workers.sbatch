#!/usr/bin/env bash
#SBATCH --job-name=skerry-workers
#SBATCH --requeue
#SBATCH --signal=TERM@120
#
# sbatch --nodes=8 --cpus-per-task=16 --time=4:00:00 workers.sbatch HOST:PORT FOLDER
#
# Adds a worker for each task to the coordinator at HOST:PORT, until the time limit or scancel.
# FOLDER holds ca.crt and token, as the worker folder of skerry-secrets does.
set -euo pipefail

if (($# != 2)); then
  echo "Usage: sbatch workers.sbatch HOST:PORT FOLDER" >&2
  exit 2
fi

exec srun --kill-on-bad-exit=0 --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" --export=ALL \
  skerry-worker --server "$1" --tls-ca "$2/ca.crt" --token-file "$2/token"
