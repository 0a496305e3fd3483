# The chain that `tactus paper bcsq` simulates, with one on-off flow in place of each group of six.
#
#   S0 - N1 - N2 - N3 - R0        S1 joins at N1 and leaves at N2; S2 joins at N2 and leaves at N3.
version: 1
nodes:
  S0: {ports: {p: {type: tun, address: 10.0.0.1/24}}}
  S1: {ports: {p: {type: tun, address: 10.0.1.1/24}}}
  S2: {ports: {p: {type: tun, address: 10.0.2.1/24}}}
  N1: &core {scheduler: {type: bcsq, bin: 2.5ms}}
  N2: *core
  N3: *core
  R0: {ports: {p: {type: tun, address: 10.1.0.1/24}}}
  R1: {ports: {p: {type: tun, address: 10.1.1.1/24}}}
  R2: {ports: {p: {type: tun, address: 10.1.2.1/24}}}
links:
  - &link {between: [S0, N1], rate: 10mbit, delay: 10ms}
  - {<<: *link, between: [S1, N1]}
  - {<<: *link, between: [N1, N2]}
  - {<<: *link, between: [N2, R1]}
  - {<<: *link, between: [S2, N2]}
  - {<<: *link, between: [N2, N3]}
  - {<<: *link, between: [N3, R2]}
  - {<<: *link, between: [N3, R0]}
flows:
  f1: &cbr {from: S0.p, to: R0.p, match: {dport: 5001}, rate: 1mbit, max-packet: 210b}
  f2: {<<: *cbr, match: {dport: 5002}, rate: 900kbit}
  f3: {<<: *cbr, match: {dport: 5003}, rate: 800kbit}
  f4: {<<: *cbr, match: {dport: 5004}, rate: 700kbit}
  f5: {<<: *cbr, match: {dport: 5005}, rate: 600kbit}
  f6: {<<: *cbr, match: {dport: 5006}, rate: 500kbit}
  cross1: {from: S1.p, to: R1.p, match: {dport: 5000}, rate: 4.5mbit, max-packet: 210b, burst: 1260b}
  cross2: {from: S2.p, to: R2.p, match: {dport: 5000}, rate: 4.5mbit, max-packet: 210b, burst: 1260b}
traffic:
  - {flow: f1, type: cbr, rate: 1mbit}
  - {flow: f2, type: cbr, rate: 900kbit}
  - {flow: f3, type: cbr, rate: 800kbit}
  - {flow: f4, type: cbr, rate: 700kbit}
  - {flow: f5, type: cbr, rate: 600kbit}
  - {flow: f6, type: cbr, rate: 500kbit}
  - {flow: cross1, type: on-off, rate: 4.5mbit, on-time: 500ms, conform: true}
  - {flow: cross2, type: on-off, rate: 4.5mbit, on-time: 500ms, conform: true}
