# No reservations. The bottleneck is at the core, which knows conversations only by the hash in the header.
version: 1
nodes:
  west: {ports: {lan: {type: tun, address: 10.1.0.1/24}}}
  core: {scheduler: bcsq}
  east: {ports: {lan: {type: tun, address: 10.2.0.1/24}}}
links:
  - {between: [west, core], rate: 1gbit}
  - {between: [core, east], rate: 100mbit}
