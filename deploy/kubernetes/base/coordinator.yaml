apiVersion: v1
kind: Service
metadata:
  name: skerry-coordinator
spec:
  selector: {app: skerry-coordinator}
  ports:
    - {name: grpc, port: 7611}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: skerry-coordinator
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: skerry-coordinator}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: skerry-coordinator
spec:
  replicas: 2
  selector:
    matchLabels: {app: skerry-coordinator}
  template:
    metadata:
      labels: {app: skerry-coordinator}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "7613"
    spec:
      # Without enableServiceLinks: false, a Service could set a variable that starts with SKERRY_.
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      terminationGracePeriodSeconds: 30
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: skerry-coordinator}
      containers:
        - name: coordinator
          image: skerry
          command: [skerry-server]
          env:
            - {name: SKERRY_LISTEN, value: "0.0.0.0:7611"}
            - {name: SKERRY_HEALTH_LISTEN, value: "0.0.0.0:7612"}
            - {name: SKERRY_METRICS_LISTEN, value: "0.0.0.0:7613"}
            - {name: SKERRY_STORE, value: "postgresql://skerry@skerry-database/skerry"}
            - {name: SKERRY_TLS_CERT, value: /secrets/server/tls.crt}
            - {name: SKERRY_TLS_KEY, value: /secrets/server/tls.key}
            - {name: SKERRY_TOKEN_FILE, value: /secrets/server/tokens}
            - name: PGPASSWORD
              valueFrom:
                secretKeyRef: {name: skerry-database, key: password}
          ports:
            - {name: grpc, containerPort: 7611}
            - {name: health, containerPort: 7612}
            - {name: metrics, containerPort: 7613}
          readinessProbe:
            grpc: {port: 7612}
            periodSeconds: 5
          # A lost database makes it unready, but a restart would not help.
          livenessProbe:
            grpc: {port: 7612, service: liveness}
            initialDelaySeconds: 10
            periodSeconds: 20
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: secrets, mountPath: /secrets/server, readOnly: true}
      volumes:
        - name: secrets
          secret: {secretName: skerry-server}
