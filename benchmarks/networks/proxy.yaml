# A BSFQ proxy whose egress is never the limit.
version: 1
nodes:
  solo:
    ports:
      in: {type: proxy, listen: "127.0.0.1:17001", to: solo.out}
      out: {type: proxy, target: "127.0.0.1:17002", rate: 100gbit, scheduler: bsfq}
flows:
  load: {from: solo.in, to: solo.out, match: {src: 127.0.0.1}, rate: 50gbit}
