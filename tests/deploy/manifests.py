#!/usr/bin/python3
"""Checks what Kustomize has built, or turns it into the pods that Podman can play."""

import base64
import copy
import sys

import yaml
from kubernetes.client import models

SCALARS = {"str": str, "int": int, "bool": bool, "object": (int, str)}
# The client library predates autoscaling/v2, which is v2beta2 renamed, and gRPC probes.
MODELS = {"HorizontalPodAutoscaler": "V2beta2HorizontalPodAutoscaler"}
NEWER_FIELDS = {("V1Probe", "grpc")}


def check_schema(value, kind, where):
    if kind in SCALARS:
        assert isinstance(value, SCALARS[kind]), f"{where} is not a {kind}"
    elif kind.startswith("list["):
        for item in value:
            check_schema(item, kind[5:-1], where)
    elif kind.startswith("dict("):
        for item in value.values():
            check_schema(item, kind[10:-1], where)
    else:
        model = getattr(models, kind)
        attributes = {field: name for name, field in model.attribute_map.items()}
        known = {field: item for field, item in value.items() if (kind, field) not in NEWER_FIELDS}
        for field, item in known.items():
            assert field in attributes, f"{where}.{field} is unknown"
            check_schema(item, model.openapi_types[attributes[field]], f"{where}.{field}")
        model(**{attributes[field]: item for field, item in known.items()})  # Required fields.


def values_of(key, tree):
    if isinstance(tree, dict):
        if key in tree:
            yield tree[key]
        tree = list(tree.values())
    if isinstance(tree, list):
        for branch in tree:
            yield from values_of(key, branch)


def by_name(documents, kind):
    return {item["metadata"]["name"]: item for item in documents if item["kind"] == kind}


def check(documents):
    for item in documents:
        if item["kind"] != "ScaledObject":
            check_schema(item, MODELS.get(item["kind"], "V1" + item["kind"]), item["kind"])
        assert item["kind"] == "Namespace" or item["metadata"]["namespace"] == "skerry"
    deployments, secrets = by_name(documents, "Deployment"), by_name(documents, "Secret")
    assert set(values_of("app", documents)) == set(deployments)
    assert set(values_of("secretName", documents)) == set(secrets)
    claims = by_name(documents, "PersistentVolumeClaim")
    assert set(values_of("claimName", documents)) == set(claims)
    [scaled] = values_of("scaleTargetRef", documents)
    assert scaled["name"] == "skerry-worker"
    for reference in values_of("secretKeyRef", documents):
        assert reference["key"] in secrets[reference["name"]]["data"]
    assert set(values_of("port", documents)) <= set(values_of("containerPort", documents))


def as_config_map(secret):
    data = {key: base64.b64decode(value).decode() for key, value in secret["data"].items()}
    return {"apiVersion": "v1", "kind": "ConfigMap", "metadata": secret["metadata"], "data": data}


def use_config_maps(spec):
    for volume in spec["volumes"]:
        if "secret" in volume:
            volume["configMap"] = {"name": volume.pop("secret")["secretName"]}
    for source in values_of("valueFrom", spec):
        source["configMapKeyRef"] = source.pop("secretKeyRef")


def pods(documents, port):
    """Podman 4.3 has no Services, so each Deployment's first pod takes the Service's name. Nor can
    it mount Secrets, so they become ConfigMaps."""
    yield from map(as_config_map, by_name(documents, "Secret").values())
    yield from by_name(documents, "PersistentVolumeClaim").values()
    deployments = by_name(documents, "Deployment")
    for name in ["database", "coordinator", "coordinator-2", "worker", "worker-2"]:
        pod = copy.deepcopy(deployments["skerry-" + name.removesuffix("-2")]["spec"]["template"])
        pod |= {"apiVersion": "v1", "kind": "Pod"}
        pod["metadata"]["name"] = "skerry-" + name
        use_config_maps(pod["spec"])
        container = pod["spec"]["containers"][0]
        container["image"] = "localhost/" + container["image"].partition(":")[0]
        container["imagePullPolicy"] = "Never"
        ports = container.pop("ports", [])  # Podman would offer each on all the host's addresses.
        if name == "coordinator-2":
            container["ports"] = [ports[0] | {"hostIP": "127.0.0.1", "hostPort": port}]
        yield pod


def main(action, path, port=0):
    with open(path) as file:
        documents = list(yaml.safe_load_all(file))
    if action == "check":
        check(documents)
    else:
        yaml.safe_dump_all(pods(documents, int(port)), sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
