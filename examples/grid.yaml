# A 3x3 grid. The middle of each side is an edge, and four flows cross in the stateless centre beside two floods.
#
#   nw - n - ne
#   |    |    |
#   w  - c -  e
#   |    |    |
#   sw - s - se
version: 1
nodes:
  nw:
  n: {ports: {lan: {type: tun, address: 10.1.0.1/24}}}
  ne:
  w: {ports: {lan: {type: tun, address: 10.2.0.1/24}}}
  c:
  e: {ports: {lan: {type: tun, address: 10.3.0.1/24}}}
  sw:
  s: {ports: {lan: {type: tun, address: 10.4.0.1/24}}}
  se:
links:
  - &link {between: [n, c], rate: 10mbit, delay: 1ms}
  - {<<: *link, between: [w, c]}
  - {<<: *link, between: [e, c]}
  - {<<: *link, between: [s, c]}
  - {<<: *link, between: [nw, n]}
  - {<<: *link, between: [n, ne]}
  - {<<: *link, between: [ne, e]}
  - {<<: *link, between: [e, se]}
  - {<<: *link, between: [se, s]}
  - {<<: *link, between: [s, sw]}
  - {<<: *link, between: [sw, w]}
  - {<<: *link, between: [w, nw]}
flows:
  eastward: &flow {from: w.lan, to: e.lan, match: {protocol: udp, dport: 5000}, rate: 2mbit, max-packet: 500b}
  westward: {<<: *flow, from: e.lan, to: w.lan}
  southward: {<<: *flow, from: n.lan, to: s.lan}
  turning: {<<: *flow, from: s.lan, to: e.lan}
  around: {<<: *flow, from: n.lan, to: w.lan, path: [n, ne, e, se, s, sw, w]}
traffic:
  - {flow: eastward, type: cbr, rate: 1mbit}
  - {flow: westward, type: cbr, rate: 1mbit}
  - {flow: southward, type: poisson, rate: 1mbit, conform: true}
  - {flow: turning, type: poisson, rate: 1mbit, conform: true}
  - {flow: around, type: cbr, rate: 500kbit}
  - {from: w.lan, to: e.lan, type: poisson, rate: 8mbit}
  - {from: n.lan, to: e.lan, type: poisson, rate: 8mbit}
