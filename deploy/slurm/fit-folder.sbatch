#!/usr/bin/env bash
#SBATCH --job-name=skerry
#SBATCH --signal=B:TERM@60
#
# sbatch --nodes=4 --cpus-per-task=16 fit-folder.sbatch SCANS FITS [OPTIONS OF skerry fit]
#
# Starts a coordinator on the first node and a worker for each task, fits each file of the folder
# SCANS to FITS/STEM.fit.json, and cleans up. Every node must see FITS. Files that have their result
# are skipped, so submitting again goes on where a time limit struck.
set -euo pipefail
shopt -s nullglob

if (($# < 2)) || [[ ! -d $1 ]]; then
  echo "Usage: sbatch fit-folder.sbatch SCANS FITS [OPTIONS OF skerry fit]; SCANS is a folder" >&2
  exit 2
fi
scans=$(realpath -- "$1")
mkdir -p -- "$2"
fits=$(realpath -- "$2")
shift 2

files=()
declare -A owners
for file in "$scans"/*; do
  stem=$(basename "${file%.gz}")
  [[ -f $file && $file != *.fit.json ]] || continue
  fit=$fits/${stem%.*}.fit.json
  if [[ -n ${owners[$fit]:-} ]]; then
    echo "${owners[$fit]} and $file would both be fitted to $fit. Rename one, so that the stems differ." >&2
    exit 2
  fi
  owners[$fit]=$file
  [[ -e $fit ]] || files+=("$file")
done
if ((${#files[@]} == 0)); then
  echo "Nothing in $scans is left to fit."
  exit 0
fi

unset "${!SKERRY_@}"

# SQLite needs a local disk, and many clusters put TMPDIR on a shared one.
store=
for folder in "${TMPDIR:-/tmp}" /tmp /var/tmp /dev/shm; do
  case $(findmnt --noheadings --output FSTYPE --target "$folder" | tail -n 1) in
    ext[234] | xfs | btrfs | zfs | f2fs | tmpfs | overlay)
      if store=$(mktemp -d -p "$folder" 2>/dev/null); then break; fi
      ;;
  esac
done
if [[ -z $store ]]; then
  echo "This node has no local folder for the store. Set TMPDIR to one." >&2
  exit 1
fi
secrets=$(mktemp -d "$fits/.skerry-XXXXXX")

clean_up() {
  jobs -p | xargs -r kill 2>/dev/null || true
  wait
  rm -rf "$secrets" "$store"
}
trap clean_up EXIT
trap 'exit 143' TERM

host=127.0.0.1 interface=127.0.0.1
if ((SLURM_JOB_NUM_NODES > 1)); then host=$(hostname) interface=0.0.0.0; fi
skerry-secrets "$secrets" "$host"

# Fails if the coordinator ends instead, as it does when another job has taken the port.
start_coordinator() {
  skerry-server --listen "$interface:$1" --store "$store/skerry.db" \
    --tls-cert "$secrets/server/tls.crt" --tls-key "$secrets/server/tls.key" \
    --token-file "$secrets/server/tokens" &
  until skerry-server health --server "127.0.0.1:$1" --tls-ca "$secrets/client/ca.crt" &>/dev/null; do
    kill -0 $! 2>/dev/null || return 1
    sleep 0.2
  done
}

for attempt in {1..5}; do
  port=$((20000 + RANDOM % 10000))
  if start_coordinator $port; then break; fi
  ((attempt < 5)) || exit 1
done
export SKERRY_SERVER=$host:$port SKERRY_TLS_CA=$secrets/client/ca.crt

srun --kill-on-bad-exit=0 --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" --export=ALL \
  skerry-worker --token-file "$secrets/worker/token" &

# In the background, because bash runs no trap while it waits for a command in the foreground.
skerry fit --token-file "$secrets/client/token" -o "$fits/{}.fit.json" "$@" -- "${files[@]}" &
wait $!
