# Podman, with storage and networks of its own, so that the machine's are left alone.
# shellcheck shell=bash
# shellcheck source=tests/deploy/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
need_root

export CONTAINERS_CONF=$SHARED/containers.conf CONTAINERS_STORAGE_CONF=$SHARED/storage.conf
cat >"$CONTAINERS_CONF" <<END
[containers]
default_ulimits = ["nofile=4096:4096", "nproc=4096:4096"]
log_driver = "k8s-file"
[engine]
runtime = "runc"
cgroup_manager = "cgroupfs"
events_logger = "file"
tmp_dir = "$SHARED/libpod"
[network]
network_backend = "netavark"
network_config_dir = "$SHARED/networks"
END
cat >"$CONTAINERS_STORAGE_CONF" <<END
[storage]
driver = "overlay"
graphroot = "$SHARED/storage"
runroot = "$SHARED/run"
[storage.options.overlay]
skip_mount_home = "true"
END

remove_containers() {
  local container
  for container in $(podman ps --all --quiet); do podman logs --tail 8 --names "$container"; done
  podman stop --all --time 5
  podman pod rm --all --force --time 1
  podman rm --all --force --depend --time 1
  podman volume rm --all
  podman secret rm --all
  podman network prune --force
  # Buildah leaves mounted the stages that a RUN has borrowed from.
  findmnt --raw --noheadings --output TARGET | grep "^$SHARED/storage/" | xargs -r umount
}
at_exit remove_containers

# build_image NAME CONTAINERFILE CONTEXT [OPTION]...
build_image() {
  podman image exists "localhost/$1" && return
  if ! podman image exists localhost/base; then
    make_base_system
    podman import --change ENV=PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin \
      "$SHARED/base.tar" localhost/base
  fi
  buildah bud --isolation chroot --format docker --pull-never --build-arg BASE=localhost/base \
    --tag "localhost/$1" --file "$2" "${@:4}" "$3"
}

build_skerry_image() {
  build_image "$1" "$root/deploy/container/Containerfile" "$root" \
    --build-arg PACKAGES=prebuilt "${@:2}"
}

build_postgres_image() {
  build_image postgres "$root/tests/deploy/postgres/Containerfile" "$root/tests/deploy/postgres"
}
