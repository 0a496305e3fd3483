# Every key of version 1 but traces. The files beside this one are what it gave. None of them may change.
version: 1
name: golden
control: 127.0.0.1:9470
overhead: 24b
authenticate: true
nodes:
  west:
    address: 192.0.2.1:4700
    scheduler: {type: vista, selector: heap}
    jitter: 1ms
    metrics: 127.0.0.1:9471
    threads: 2
    busy-poll: true
    cpus: [0, 1]
    ports:
      lan: {type: tun, address: [10.1.0.1/24, "fd00:1::1/64"], routes: 10.3.0.0/16, device: lan0, mtu: 1300}
      in: {type: proxy, listen: "127.0.0.1:7001", to: east.out, scheduler: {type: drr, quantum: 3kb}}
      eth: {type: raw, interface: eth1, to: east.eth}
  core: {scheduler: {type: bcsq, bin: 500us, bins: 4096}}
  switch: {fabric: ffs}
  east:
    ports:
      lan: {type: tun, address: 10.2.0.1/24, rate: 1gbit, scheduler: bsfq, buffer: 20ms}
      out: {type: proxy, target: "127.0.0.1:7002", scheduler: wf2q+}
      eth: {type: raw, interface: eth1, to: west.eth}
links:
  - {between: [west, core], rate: 20mbit, delay: 2ms, latency: 100us, mtu: 9000, addresses: ["192.0.2.5:4700", "192.0.2.6:4700"]}
  - {between: [core, east], rate: 10 Mbit/s, buffer: 64kb}
  - &crossing {between: [west, switch], rate: 50mbit, scheduler: bcfq}
  - {<<: *crossing, between: [switch, east]}
flows:
  voice: {from: west.lan, to: east.lan, deadline: 20ms, burst: 600b, max-packet: 200b, excess: drop, match: {protocol: udp, dport: 5004-5005, dscp: ef}}
  bulk: {from: west.lan, to: east.lan, rate: 4mbit, buffer: 100ms, aqm: codel, excess: borrow, match: {src: 10.1.0.0/24, dst: 10.2.0.7}}
  game: {from: west.in, to: east.out, rate: 2mbit, path: [west, switch, east], match: {sport: 6001}}
  caméra: {from: west.eth, to: east.eth, rate: 1mbit, excess: shape, match: {vlan: 100}}
traffic:
  - {flow: voice, type: cbr, rate: 200kbit, start: 10ms, stop: 1s}
  - {flow: bulk, type: on-off, rate: 3mbit, peak: 9mbit, on-time: 20ms, conform: true}
  - {flow: game, type: mmpp, rate: 1mbit, size: 40b-1200b, conform: true}
  - {from: west.lan, to: east.lan, type: poisson, rate: 12mbit}
