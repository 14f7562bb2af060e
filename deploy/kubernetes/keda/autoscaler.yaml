# Scales on the queue, down to no worker. It needs KEDA, and a Prometheus that scrapes the
# coordinators.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: skerry-worker
spec:
  scaleTargetRef: {name: skerry-worker}
  minReplicaCount: 0
  maxReplicaCount: 32
  pollingInterval: 10
  triggers:
    - type: prometheus
      metadata:
        serverAddress: http://prometheus.monitoring.svc:9090
        # Every replica reports the whole queue, hence the max.
        query: sum(max by (state) (skerry_tasks{state=~"ready|running"}))
        threshold: "2"  # Tasks for each worker: one for each of its cores.
