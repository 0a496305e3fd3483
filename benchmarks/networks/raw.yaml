# A bump in the wire whose egresses are never the limit.
version: 1
nodes:
  solo:
    ports:
      west: {type: raw, interface: previous, to: solo.east, rate: 100gbit}
      east: {type: raw, interface: next, to: solo.west, rate: 100gbit}
flows:
  stream: {from: solo.west, to: solo.east, match: {protocol: tcp, dport: 5201}, rate: 50gbit}
