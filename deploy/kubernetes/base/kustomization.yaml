# Everything but an autoscaler: apply ../cpu or ../keda. docs/kubernetes.md has the steps.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: skerry

resources:
  - namespace.yaml
  - database.yaml
  - coordinator.yaml
  - worker.yaml
  - network-policies.yaml

# Name your own copy of the image here.
images:
  - name: skerry
    newName: skerry
    newTag: 0.1.0

# `skerry-secrets secrets skerry-coordinator`, run in this folder, makes these files.
secretGenerator:
  - name: skerry-server
    files: [secrets/server/tls.crt, secrets/server/tls.key, secrets/server/tokens]
  - name: skerry-worker
    files: [secrets/worker/ca.crt, secrets/worker/token]
  - name: skerry-database
    files: [secrets/database/password]
