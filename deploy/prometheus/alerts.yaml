# Example alerts, for Prometheus's rule_files. They take the scrape job to be called "skerry".
# Gauges of the store are the same on every replica, hence max. Histograms are each replica's own.
groups:
  - name: skerry
    rules:
      - alert: SkerryDown
        expr: absent(up{job="skerry"} == 1)
        for: 2m
        labels: {severity: page}
        annotations:
          summary: No coordinator answers.
      - alert: SkerryNotServing
        expr: skerry_faults > 0 or skerry_store_up == 0
        for: 2m
        labels: {severity: page}
        annotations:
          summary: A coordinator lacks its store, its token file or descriptors. See its log.
      - alert: SkerryNoWorkers
        expr: max(skerry_workers) == 0 and sum(skerry_jobs) > 0
        for: 10m
        labels: {severity: page}
        annotations:
          summary: Jobs are waiting, and no worker is connected.
      - alert: SkerryOldJob
        expr: max by (state) (skerry_oldest_job_age_seconds) > 4 * 3600
        labels: {severity: ticket}
        annotations:
          summary: A job was submitted over four hours ago and has not ended.
      - alert: SkerryLongQueue
        expr: histogram_quantile(0.9, sum by (le) (rate(skerry_queue_wait_seconds_bucket[30m]))) > 600
        for: 30m
        labels: {severity: ticket}
        annotations:
          summary: One job in ten waits over ten minutes to start. Add workers.
      - alert: SkerryLosingTasks
        expr: sum(increase(skerry_leases_lost_total[30m])) > 50
        labels: {severity: ticket}
        annotations:
          summary: Workers keep dying or freezing. Check their memory.
