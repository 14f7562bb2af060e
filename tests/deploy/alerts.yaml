rule_files: [../../deploy/prometheus/alerts.yaml]
tests:
  - name: healthy
    interval: 1m
    input_series:
      - {series: 'up{job="skerry"}', values: 1x70}
      - {series: skerry_faults, values: 0x70}
      - {series: skerry_store_up, values: 1x70}
      - {series: skerry_workers, values: 0x70}
      - {series: 'skerry_jobs{state="queued"}', values: 0x70}
      - {series: 'skerry_oldest_job_age_seconds{state="queued"}', values: 0x70}
      - {series: 'skerry_queue_wait_seconds_bucket{le="1"}', values: 0+5x70}
      - {series: 'skerry_queue_wait_seconds_bucket{le="+Inf"}', values: 0+5x70}
      - {series: skerry_leases_lost_total, values: 0+1x70}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 65m, exp_samples: []}
  - name: every fault
    interval: 1m
    input_series:
      - {series: 'up{job="skerry"}', values: 0x70}
      - {series: skerry_faults, values: 1x70}
      - {series: skerry_store_up, values: 0x70}
      - {series: skerry_workers, values: 0x70}
      - {series: 'skerry_jobs{state="queued"}', values: 3x70}
      - {series: 'skerry_oldest_job_age_seconds{state="queued"}', values: 20000+60x70}
      - {series: 'skerry_queue_wait_seconds_bucket{le="300"}', values: 0x70}
      - {series: 'skerry_queue_wait_seconds_bucket{le="1000"}', values: 0+5x70}
      - {series: 'skerry_queue_wait_seconds_bucket{le="+Inf"}', values: 0+5x70}
      - {series: skerry_leases_lost_total, values: 0+4x70}
    promql_expr_test:
      - expr: count(count by (alertname) (ALERTS{alertstate="firing"}))
        eval_time: 65m
        exp_samples: [{labels: "{}", value: 6}]
