# Two edges, each in a namespace of its own, on a link that is never the limit.
version: 1
nodes:
  west:
    address: 192.168.0.1:4700
    ports:
      lan: {type: tun, address: 10.1.0.1/24, rate: 100gbit}
  east:
    address: 192.168.0.2:4700
    ports:
      lan: {type: tun, address: 10.2.0.1/24, rate: 100gbit}
links:
  - {between: [west, east], rate: 100gbit}
flows:
  stream: {from: west.lan, to: east.lan, match: {protocol: tcp, dport: 5201}, rate: 50gbit}
