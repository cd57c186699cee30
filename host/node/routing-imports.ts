// The imports for routing and tracing. None trusts its arguments.

import { createHmac } from "node:crypto";
import { structs } from "../../abi/definition.js";
import { isUnspecified } from "./address.js";
import { outputsOf } from "./flows.js";
import type { Arguments, Effects } from "./import-context.js";
import { type Imports, demand } from "./instance.js";
import { findRoutes } from "./interface.js";
import { STREAM_RESULTS, STREAM_STEPS, encodeStruct } from "./structs.js";

export function routingImports(
  effects: Effects,
  { linkAt, addressAt, packetAt, give }: Arguments,
): Pick<Imports, "route" | "count" | "write" | "authenticate" | "stamp"> {
  return {
    route(id, pointer, index, result) {
      const asking = linkAt(id);
      const found = pointer
        ? findRoutes(effects.links, addressAt(asking, pointer))[index]
        : asking.ownRoute;
      if (!found || found.link.id >> 1 >= (effects.instance()?.manifest.interfaces ?? 0)) return 0;
      give(
        result,
        encodeStruct(structs.RouteInfo, {
          ...found,
          link: found.link.id,
          ours: found.link.widestAddress,
        }),
      );
      return 1;
    },
    count(id, groupPointer, sourcePointer, result) {
      const link = linkAt(id);
      const [group, source] = [addressAt(link, groupPointer), addressAt(link, sourcePointer)];
      const [channel, any] = [
        isUnspecified(source) ? undefined : effects.flows.find(group, source),
        effects.flows.find(group),
      ];
      const entry = channel ?? any;
      const sends =
        link.admission !== "closed" &&
        (link.admission === "upstream" || (outputsOf(channel, any) & link.bit) !== 0);
      const used = entry && {
        entry: channel ? 2 : 1,
        packets: entry.packets,
        idle: Math.floor(effects.clock()) - entry.lastUsed,
      };
      give(
        result,
        encodeStruct(structs.Counts, { ...link.traffic, sends: Number(sends), ...used }),
      );
    },
    write(id, pointer, index) {
      const [link, step] = [linkAt(id), STREAM_STEPS[index]];
      const { destination, payload } = packetAt(link, pointer);
      demand(step);
      return STREAM_RESULTS.indexOf(
        link.tcpPort ? effects.streams.carryOut(link, destination, step, payload) : "closed",
      );
    },
    authenticate(id, pointer, result) {
      const { source, destination, payload } = packetAt(linkAt(id), pointer);
      const { secret } = linkAt(id).parent;
      if (!secret) return 0;
      give(
        result,
        createHmac("sha256", secret).update(source).update(destination).update(payload).digest(),
      );
      return 1;
    },
    stamp(result) {
      give(result, new Uint8Array(Uint32Array.of(effects.stamp()).buffer));
    },
  };
}
