# What the deployment checks share. Each runs in a folder of its own, which is removed afterwards.
# shellcheck shell=bash
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${SKERRY_BUILD:-$root/build}
# The cloud that the clusters fit.
scan=$(realpath "${SKERRY_TEST_SCAN:-$root/examples/panel.xyz}")
unset "${!SKERRY_@}"
export PATH=$build/bin:$root/deploy:$PATH:/usr/sbin

work=$(mktemp -d)
SHARED=${SHARED:-$work}
cd "$work"

undo=()
# Has a command run when the check ends, before those that were given earlier.
at_exit() { undo=("$(printf '%q ' "$@")" "${undo[@]}"); }

clean_up() {
  local step
  set +e
  for step in "${undo[@]}"; do eval "$step"; done
  jobs -p | xargs -r kill 2>/dev/null
  wait
  cd / && rm -rf --one-file-system "$work"
}
trap clean_up EXIT

ok() { echo "ok: $*"; }

fail() {
  echo "failed: $*" >&2
  exit 1
}

need_root() { ((EUID == 0)) || fail "this check needs root"; }

# For programs that Debian 12 lacks. docs/kubernetes.md and docs/compose.md say where they are.
need_programs() {
  local program
  for program; do command -v "$program" >/dev/null || fail "this check needs $program on the PATH"; done
}

# Repeats a command until it succeeds, for at most five minutes.
eventually() {
  local deadline=$((SECONDS + 300))
  until "$@"; do
    ((SECONDS < deadline)) || fail "gave up waiting for: $*"
    sleep 1
  done
}

free_port() {
  /usr/bin/python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])'
}

# holds FILE EXPRESSION: whether a Python expression is true of the file's JSON, which is `it`.
holds() {
  /usr/bin/python3 -c 'import json, sys; it = json.load(open(sys.argv[1]))
sys.exit(not eval(sys.argv[2]))' "$@"
}

# Fails unless the result file has the front that `skerry fit "$scan"` gives in its own process.
expect_embedded_front() {
  [[ -e $SHARED/embedded.json ]] || skerry fit "$scan" --server '' -o "$SHARED/embedded.json"
  holds "$1" "it['front'] == json.load(open('$SHARED/embedded.json'))['front']" ||
    fail "the front in $1 differs from the embedded one"
}

has_workers() { skerry workers --json | holds /dev/stdin "len(it['workers']) == $1" 2>/dev/null; }

# Makes `skerry` dial the address, with the ca.crt and token in the folder.
dial() { export SKERRY_SERVER=$1 SKERRY_TLS_CA=$2/ca.crt SKERRY_TOKEN_FILE=$2/token; }

# Starts a coordinator with TLS and tokens at $address, with its secrets in ./secrets.
start_coordinator() {
  address=localhost:$(free_port)
  skerry-secrets secrets
  skerry-server --listen "127.0.0.1:${address#*:}" --store jobs.db \
    --tls-cert secrets/server/tls.crt --tls-key secrets/server/tls.key \
    --token-file secrets/server/tokens &
  eventually skerry-server health --server "$address" --tls-ca secrets/client/ca.crt
}

start_worker() {
  skerry-worker --server "$address" --threads 1 --tls-ca secrets/worker/ca.crt \
    --token-file secrets/worker/token &
}

# Builds the project in consumer/ with these CMake options, and has it fit both ways.
check_consumer() {
  cp -r "$root/tests/deploy/consumer" .
  cmake -S consumer -B consumer/build -G Ninja "$@"
  cmake --build consumer/build --parallel "$(nproc)"
  consumer/build/consumer
  start_coordinator
  start_worker
  consumer/build/consumer "$address" secrets/client
}

# Makes $SHARED/base.tar, a minimal Debian 12, from this machine's own package sources.
make_base_system() {
  need_root
  [[ ! -e $SHARED/base.tar ]] || return 0
  local source sources=()
  for source in /etc/apt/sources.list /etc/apt/sources.list.d/debian.sources; do
    if [[ -s $source ]]; then sources+=("$source"); fi
  done
  mmdebstrap --variant=apt bookworm base.tar "${sources[@]}"
  mv base.tar "$SHARED"
}

# Runs a shell command in the system under ./system. Its mounts vanish with it.
in_system() {
  if [[ ! -d system ]]; then
    make_base_system
    mkdir system
    tar -xf "$SHARED/base.tar" -C system
    printf '#!/bin/sh\nexit 101\n' >system/usr/sbin/policy-rc.d
    chmod +x system/usr/sbin/policy-rc.d
  fi
  unshare --mount --pid --fork --mount-proc=system/proc sh -c \
    'mount --rbind /dev system/dev && exec chroot system "$@"' sh \
    env -i HOME=/root PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive bash -euc "$1"
}
