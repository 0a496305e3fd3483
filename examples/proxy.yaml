# One node that fair-queues UDP for any program, with no privileges.
# What clients send to port 7001 reaches port 7002 at 20 Mbit/s in all, and replies find their way back.
version: 1
nodes:
  solo:
    ports:
      in: {type: proxy, listen: "127.0.0.1:7001", to: solo.out}
      out: {type: proxy, target: "127.0.0.1:7002", rate: 20mbit, scheduler: {type: bsfq, bin: 500us}}
flows:
  gold: {from: solo.in, to: solo.out, match: {sport: 6001}, rate: 12mbit}
  silver: {from: solo.in, to: solo.out, match: {sport: 6002}, rate: 6mbit}
