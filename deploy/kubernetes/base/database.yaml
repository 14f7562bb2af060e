# One PostgreSQL on one volume. To use a managed one instead, drop this file and change SKERRY_STORE.
apiVersion: v1
kind: Service
metadata:
  name: skerry-database
spec:
  selector: {app: skerry-database}
  ports:
    - {name: postgresql, port: 5432}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: skerry-database
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 50Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: skerry-database
spec:
  replicas: 1
  strategy: {type: Recreate}  # Two servers must never share the volume.
  selector:
    matchLabels: {app: skerry-database}
  template:
    metadata:
      labels: {app: skerry-database}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        seccompProfile: {type: RuntimeDefault}
        fsGroupChangePolicy: OnRootMismatch
      containers:
        - name: database
          image: postgres:15
          env:
            - {name: POSTGRES_USER, value: skerry}
            - {name: POSTGRES_PASSWORD_FILE, value: /secrets/database/password}
            - {name: PGDATA, value: /var/lib/postgresql/data/skerry}
          ports:
            - {name: postgresql, containerPort: 5432}
          readinessProbe:
            exec:
              command: [pg_isready, --host=127.0.0.1, --username=skerry]
            periodSeconds: 5
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /var/lib/postgresql/data}
            - {name: run, mountPath: /var/run/postgresql}
            - {name: tmp, mountPath: /tmp}
            - {name: secrets, mountPath: /secrets/database, readOnly: true}
      volumes:
        - name: data
          persistentVolumeClaim: {claimName: skerry-database}
        - {name: run, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
        - name: secrets
          secret: {secretName: skerry-database}
