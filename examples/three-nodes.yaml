# Two sites with TUN devices, joined by a stateless core. Each node runs on a host or in a namespace of its own:
#
#   west 192.168.0.1 --- 192.168.0.2 core 192.168.1.1 --- 192.168.1.2 east
#
# Start each with `tactus run examples/three-nodes.yaml --node NAME`.
version: 1
nodes:
  west:
    address: 192.168.0.1:4700
    scheduler: bsfq
    ports:
      lan: {type: tun, address: [10.1.0.1/24, "fd00:1::1/64"]}
  core:
  east:
    address: 192.168.1.2:4700
    ports:
      lan: {type: tun, address: [10.2.0.1/24, "fd00:2::1/64"]}
links:
  - {between: [west, core], rate: 200mbit, addresses: {core: "192.168.0.2:4700"}}
  - {between: [core, east], rate: 100mbit, delay: 1ms, addresses: {core: "192.168.1.1:4700"}}
flows:
  ping: {from: west.lan, to: east.lan, match: {protocol: icmp}, deadline: 15ms, max-packet: 128b}
  media: {from: west.lan, to: east.lan, match: {protocol: udp, dport: 5201}, rate: 20mbit, burst: 30kb}
