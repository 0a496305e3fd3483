groups:
  - name: tactus
    rules:
      - alert: TactusPromiseMissed
        # Packets over a flow's rate and burst are not covered by its promise.
        expr: increase(tactus_flow_late_packets_total[1m]) > 0 unless increase(tactus_flow_excess_packets_total[1m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "Packets of {{ $labels.flow }} took longer than its promise."
      - alert: TactusFlowLosing
        expr: delta(tactus_flow_missing_packets[1m]) > 0 unless increase(tactus_flow_excess_packets_total[1m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.flow }} lost packets, though it kept to its rate."
      - alert: TactusFlowBroken
        expr: tactus_flow_broken == 1
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: "No path keeps the promise of {{ $labels.flow }}."
      - alert: TactusNodeStale
        expr: tactus_node_up == 0
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.node }} has gone quiet."
      - alert: TactusLinkDown
        expr: tactus_link_up == 0
        for: 15s
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.egress }} is down."
      - alert: TactusMachineBusy
        # 2 ms is a node's default jitter.
        expr: histogram_quantile(0.99, rate(tactus_pacer_lateness_seconds_bucket[5m])) > 0.002
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The machine wakes {{ $labels.node }} later than its promises allow for."
