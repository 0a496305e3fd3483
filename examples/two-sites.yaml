# Two sites behind TUN devices, joined by a stateless core whose middle link is the bottleneck.
#   sudo tactus lab up examples/two-sites.yaml --no-traffic
#   sudo tactus lab exec examples/two-sites.yaml west -- ping -c 3 10.2.0.1
version: 1
nodes:
  west:
    scheduler: bsfq
    ports:
      lan: {type: tun, address: [10.1.0.1/24, "fd00:1::1/64"], rate: 1gbit}
  core1:
  core2:
  east:
    scheduler: bsfq
    ports:
      lan: {type: tun, address: [10.2.0.1/24, "fd00:2::1/64"], rate: 1gbit}
links:
  - {between: [west, core1], rate: 200mbit}
  - {between: [core1, core2], rate: 100mbit, delay: 2ms}
  - {between: [core2, east], rate: 200mbit}
flows:
  # 2112 is the port of irtt, which measures one-way delay.
  voice: {from: west.lan, to: east.lan, match: {protocol: udp, dport: 2112}, rate: 2mbit, burst: 600b, max-packet: 200b, deadline: 25ms}
  video: {from: west.lan, to: east.lan, match: {protocol: udp, dport: 5004-5005}, rate: 20mbit, burst: 30kb}
  ping: {from: west.lan, to: east.lan, match: {protocol: icmp}, rate: 1mbit, max-packet: 128b}
  pong: {from: east.lan, to: west.lan, match: {protocol: icmp}, rate: 1mbit, max-packet: 128b}
traffic:
  - {flow: voice, type: cbr, rate: 1mbit}
  - {flow: video, type: on-off, rate: 15mbit, peak: 60mbit, on-time: 2ms, size: 1200b, conform: true}
  - {from: west.lan, to: east.lan, type: poisson, rate: 150mbit, size: 40b-1300b}
