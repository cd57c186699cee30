version: "0.1.0"
description: IGMPv3, MLDv2, querier, proxy and MSNIP for lwIP, in a module that is updated over the air
license: MIT
tags: [multicast, igmp, mld, lwip, gateway]
dependencies:
  idf: ">=5.5,<7"
