# Two edges and two stateless cores. The demo adds a flood to the traffic: half as much again as the middle link can carry.
version: 1
name: demo
nodes:
  west:
    scheduler: bsfq
    ports:
      lan: {type: proxy, listen: "127.0.0.1:0", to: east.lan}
  core1: {scheduler: bcsq}
  core2: {scheduler: bcsq}
  east:
    ports:
      lan: {type: proxy, target: "127.0.0.1:9"}
links:
  - {between: [west, core1], rate: 100mbit}
  - {between: [core1, core2], rate: 20mbit, delay: 2ms}
  - {between: [core2, east], rate: 100mbit}
flows:
  voice: {from: west.lan, to: east.lan, match: {sport: 2112}, rate: 1mbit, burst: 400b, max-packet: 200b}
  video: {from: west.lan, to: east.lan, match: {sport: 5004}, rate: 8mbit, burst: 12kb, max-packet: 1200b}
traffic:
  - {flow: voice, type: cbr, rate: 500kbit, size: 200b}
  - {flow: video, type: on-off, rate: 5mbit, peak: 20mbit, on-time: 2ms, size: 1200b, conform: true}
