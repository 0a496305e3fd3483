# The BCSQ paper's network under FIFO. yardsticks/bcsq.tcl is the same for ns-2.
version: 1
nodes:
  S0: {scheduler: fifo, ports: {p: {type: tun, mtu: 210}}}
  S1: {scheduler: fifo, ports: {p: {type: tun, mtu: 210}}}
  S2: {scheduler: fifo, ports: {p: {type: tun, mtu: 210}}}
  N1: {scheduler: fifo}
  N2: {scheduler: fifo}
  N3: {scheduler: fifo}
  R0: {scheduler: fifo, ports: {p: {type: tun, mtu: 210}}}
  R1: {scheduler: fifo, ports: {p: {type: tun, mtu: 210}}}
  R2: {scheduler: fifo, ports: {p: {type: tun, mtu: 210}}}
links:
  - &link {between: [S0, N1], rate: 10mbit, delay: 10ms, buffer: 63000b}
  - {<<: *link, between: [S1, N1]}
  - {<<: *link, between: [N1, N2]}
  - {<<: *link, between: [N2, R1]}
  - {<<: *link, between: [S2, N2]}
  - {<<: *link, between: [N2, N3]}
  - {<<: *link, between: [N3, R2]}
  - {<<: *link, between: [N3, R0]}
flows:
  f00: {from: S0.p, to: R0.p, match: {dport: 5000}, rate: 1000kbit}
  f01: {from: S0.p, to: R0.p, match: {dport: 5001}, rate: 900kbit}
  f02: {from: S0.p, to: R0.p, match: {dport: 5002}, rate: 800kbit}
  f03: {from: S0.p, to: R0.p, match: {dport: 5003}, rate: 700kbit}
  f04: {from: S0.p, to: R0.p, match: {dport: 5004}, rate: 600kbit}
  f05: {from: S0.p, to: R0.p, match: {dport: 5005}, rate: 500kbit}
  f10: {from: S1.p, to: R1.p, match: {dport: 5000}, rate: 750kbit}
  f11: {from: S1.p, to: R1.p, match: {dport: 5001}, rate: 750kbit}
  f12: {from: S1.p, to: R1.p, match: {dport: 5002}, rate: 750kbit}
  f13: {from: S1.p, to: R1.p, match: {dport: 5003}, rate: 750kbit}
  f14: {from: S1.p, to: R1.p, match: {dport: 5004}, rate: 750kbit}
  f15: {from: S1.p, to: R1.p, match: {dport: 5005}, rate: 750kbit}
  f20: {from: S2.p, to: R2.p, match: {dport: 5000}, rate: 750kbit}
  f21: {from: S2.p, to: R2.p, match: {dport: 5001}, rate: 750kbit}
  f22: {from: S2.p, to: R2.p, match: {dport: 5002}, rate: 750kbit}
  f23: {from: S2.p, to: R2.p, match: {dport: 5003}, rate: 750kbit}
  f24: {from: S2.p, to: R2.p, match: {dport: 5004}, rate: 750kbit}
  f25: {from: S2.p, to: R2.p, match: {dport: 5005}, rate: 750kbit}
traffic:
  - {flow: f00, rate: 1000kbit, type: cbr}
  - {flow: f01, rate: 900kbit, type: cbr}
  - {flow: f02, rate: 800kbit, type: cbr}
  - {flow: f03, rate: 700kbit, type: cbr}
  - {flow: f04, rate: 600kbit, type: cbr}
  - {flow: f05, rate: 500kbit, type: cbr}
  - {flow: f10, rate: 750kbit, type: on-off, on-time: 500ms}
  - {flow: f11, rate: 750kbit, type: on-off, on-time: 500ms}
  - {flow: f12, rate: 750kbit, type: on-off, on-time: 500ms}
  - {flow: f13, rate: 750kbit, type: on-off, on-time: 500ms}
  - {flow: f14, rate: 750kbit, type: on-off, on-time: 500ms}
  - {flow: f15, rate: 750kbit, type: on-off, on-time: 500ms}
  - {flow: f20, rate: 750kbit, type: on-off, on-time: 500ms}
  - {flow: f21, rate: 750kbit, type: on-off, on-time: 500ms}
  - {flow: f22, rate: 750kbit, type: on-off, on-time: 500ms}
  - {flow: f23, rate: 750kbit, type: on-off, on-time: 500ms}
  - {flow: f24, rate: 750kbit, type: on-off, on-time: 500ms}
  - {flow: f25, rate: 750kbit, type: on-off, on-time: 500ms}
