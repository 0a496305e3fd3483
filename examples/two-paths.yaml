# Two ways from west to east. Cut the one in use, and the broker moves the flow:
#   sudo tactus lab up examples/two-paths.yaml
#   sudo tactus lab link examples/two-paths.yaml north east down
#   sudo tactus flow ls --file examples/two-paths.yaml
version: 1
nodes:
  west:
    ports:
      lan: {type: tun, address: 10.1.0.1/24}
  north:
  south:
  east:
    ports:
      lan: {type: tun, address: 10.2.0.1/24}
links:
  - {between: [west, north], rate: 20mbit, delay: 1ms}
  - {between: [north, east], rate: 20mbit, delay: 1ms}
  - {between: [west, south], rate: 50mbit, delay: 3ms}
  - {between: [south, east], rate: 50mbit, delay: 3ms}
flows:
  control: {from: west.lan, to: east.lan, match: {protocol: udp, dport: 502}, deadline: 20ms, max-packet: 256b}
