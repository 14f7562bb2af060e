apiVersion: apps/v1
kind: Deployment
metadata:
  name: skerry-worker
spec:
  # The autoscaler sets the replicas.
  selector:
    matchLabels: {app: skerry-worker}
  template:
    metadata:
      labels: {app: skerry-worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      terminationGracePeriodSeconds: 30  # On SIGTERM a worker hands its tasks back at once.
      containers:
        - name: worker
          image: skerry
          command: [skerry-worker]
          env:
            - {name: SKERRY_SERVER, value: "skerry-coordinator:7611"}
            - {name: SKERRY_TLS_CA, value: /secrets/worker/ca.crt}
            - {name: SKERRY_TOKEN_FILE, value: /secrets/worker/token}
          # Ready means that it can reach a coordinator, so a broken rollout stalls.
          readinessProbe:
            exec:
              command: [health-check]
            periodSeconds: 15
            timeoutSeconds: 10
          # The CPU limit sets the number of threads.
          resources:
            requests: {cpu: "2", memory: 1Gi}
            limits: {cpu: "2", memory: 8Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: secrets, mountPath: /secrets/worker, readOnly: true}
      volumes:
        - name: secrets
          secret: {secretName: skerry-worker}
