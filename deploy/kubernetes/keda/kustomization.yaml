apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: skerry
resources:
  - ../base
  - autoscaler.yaml
