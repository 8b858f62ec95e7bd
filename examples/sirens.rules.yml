# Prometheus alerts for the metrics of `sirenctl monitor`.
groups:
  - name: sirens
    rules:
      - alert: SirenMonitorDown
        expr: up{job="sirens"} == 0 or siren_monitor_connected == 0 or absent(up{job="sirens"})
        for: 3m
        annotations:
          summary: The monitor is down or cannot hear the broker, so no siren is watched.
      - alert: SirenNotHeard
        # One alert is enough when the broker is lost, and not one for each siren.
        expr: >
          siren_info
          and on (instance, site_id) siren_state{state=~"offline|stale|missing|unknown|bad-data"}
          and on (instance) siren_monitor_connected == 1
        for: 5m
        annotations:
          summary: "{{ $labels.site_id }} is not heard, and may be unable to sound."
      - alert: SirenFaulty
        expr: siren_info and on (instance, site_id) siren_state{state="faulty"}
        annotations:
          summary: "{{ $labels.site_id }} has a fault."
      - alert: SirenNeedsTest
        expr: siren_info and on (instance, site_id) siren_state{state="needs-test"}
        for: 5m
        annotations:
          summary: "{{ $labels.site_id }} failed, and has passed no test since."
      - alert: SirenVoidPulse
        expr: siren_info and on (instance, site_id) siren_state{state="void-pulse"}
        annotations:
          summary: "{{ $labels.site_id }} got a pulse that was no valid order."
      - alert: SirenNameShared
        expr: siren_info and on (instance, site_id) siren_state{state="duplicate"}
        annotations:
          summary: "Two sirens are named {{ $labels.site_id }}."
      - alert: SirenNotInService
        expr: siren_info and on (instance, site_id) siren_state{state="not-in-service"}
        for: 8h
        annotations:
          summary: "The key of {{ $labels.site_id }} has been left at Test or Blocked."
      - alert: SirenTestOverdue
        expr: siren_info and on (instance, site_id) siren_test_overdue == 1
        for: 1h
        annotations:
          summary: "{{ $labels.site_id }} has not passed a silent test lately."
