# An Ethernet pseudowire across a stateless core. A lab puts a host behind each raw port:
#   sudo tactus lab up examples/pseudowire.yaml
#   sudo tactus lab exec examples/pseudowire.yaml west.eth -- ping -c 3 198.19.0.2
version: 1
nodes:
  west:
    ports:
      eth: {type: raw, interface: lan0, to: east.eth}
  core:
  east:
    ports:
      eth: {type: raw, interface: lan0, to: west.eth}
links:
  - {between: [west, core], rate: 1gbit}
  - {between: [core, east], rate: 500mbit}
flows:
  cameras: {from: west.eth, to: east.eth, match: {vlan: 100}, rate: 50mbit, burst: 64kb}
  backup: {from: west.eth, to: east.eth, match: {protocol: tcp, dport: 873}, rate: 100mbit, aqm: codel}
