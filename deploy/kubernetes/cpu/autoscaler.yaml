# Workers are busy exactly while there are tasks, so their CPU use follows the queue.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: skerry-worker
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: skerry-worker}
  minReplicas: 1
  maxReplicas: 32
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
