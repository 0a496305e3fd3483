# A BCSQ core whose links are never the limit. link_load plays its neighbours.
version: 1
nodes:
  near: {address: 127.0.0.1:17011, ports: {p: {type: proxy, listen: "127.0.0.1:17010", to: far.p}}}
  core: {address: 127.0.0.1:17012}
  far: {address: 127.0.0.1:17013, ports: {p: {type: proxy, target: "127.0.0.1:17014"}}}
links:
  - {between: [near, core], rate: 100gbit}
  - {between: [core, far], rate: 100gbit}
