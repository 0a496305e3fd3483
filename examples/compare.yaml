# A trace and three kinds of source on one congested link. Try:
#   tactus sim examples/compare.yaml --scheduler vista,bsfq,drr,fifo --duration 10s --report compare.html
version: 1
nodes:
  router:
    ports:
      in: {type: tun, address: 10.1.0.1/24}
      out: {type: tun, address: 10.2.0.1/24, rate: 10mbit}
flows:
  control: {from: router.in, to: router.out, match: {dport: 502}, rate: 500kbit, burst: 600b, max-packet: 200b}
  voice: {from: router.in, to: router.out, match: {dport: 2112}, rate: 1mbit, max-packet: 200b}
  video: {from: router.in, to: router.out, match: {dport: 5004}, rate: 5mbit, burst: 15kb}
traffic:
  - {type: trace, file: control.csv}
  - {flow: voice, type: cbr, rate: 800kbit}
  - {flow: video, type: mmpp, rate: 4mbit, peak: 20mbit, on-time: 5ms, size: 500b-1500b, conform: true}
  - {from: router.in, to: router.out, type: poisson, rate: 8mbit, size: 40b-1500b}
