# Nothing may connect to a worker or, but for the coordinators, to the database.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: skerry-deny
spec:
  podSelector: {}
  policyTypes: [Ingress]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: skerry-database
spec:
  podSelector:
    matchLabels: {app: skerry-database}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: skerry-coordinator}
      ports:
        - port: 5432
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: skerry-coordinator
spec:
  podSelector:
    matchLabels: {app: skerry-coordinator}
  policyTypes: [Ingress]
  ingress:
    # TLS and tokens guard the API, so clients may be anywhere.
    - ports:
        - port: 7611
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
      ports:
        - port: 7613
