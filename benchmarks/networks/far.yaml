# Two sites 20 ms apart, with irtt's packets reserved.
version: 1
nodes:
  west: {ports: {lan: {type: tun, address: 10.1.0.1/24}}}
  east: {ports: {lan: {type: tun, address: 10.2.0.1/24}}}
links:
  - {between: [west, east], rate: 100mbit, delay: 20ms}
flows:
  probe: {from: west.lan, to: east.lan, match: {protocol: udp, dport: 2112}, rate: 1mbit}
