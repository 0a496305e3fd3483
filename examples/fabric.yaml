# A 4x4 FFS fabric with proxy ports. "greedy" sends ten times its rate beside "modest", on the same input and output,
# and best effort floods both outputs. Try `tactus sim` and `tactus run --duration 5s`.
version: 1
nodes:
  switch:
    fabric: ffs
    ports:
      a: {type: proxy, listen: "127.0.0.1:7101", to: switch.c, rate: 20mbit}
      b: {type: proxy, listen: "127.0.0.1:7102", to: switch.d, rate: 20mbit}
      c: {type: proxy, target: "127.0.0.1:7103", rate: 20mbit}
      d: {type: proxy, target: "127.0.0.1:7104", rate: 20mbit}
flows:
  modest: {from: switch.a, to: switch.c, match: {sport: 6001}, rate: 8mbit, burst: 6kb}
  greedy: {from: switch.a, to: switch.c, match: {sport: 6002}, rate: 4mbit}
  other: {from: switch.b, to: switch.d, match: {sport: 6003}, deadline: 10ms}
traffic:
  - {flow: modest, type: mmpp, rate: 7mbit, size: 40b-1500b, conform: true}
  - {flow: greedy, type: cbr, rate: 40mbit}
  - {flow: other, type: poisson, rate: 5mbit, conform: true}
  - {from: switch.a, to: switch.c, type: poisson, rate: 15mbit}
  - {from: switch.b, to: switch.d, type: poisson, rate: 25mbit}
