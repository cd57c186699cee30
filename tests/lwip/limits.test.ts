// What the host or the module cannot serve says so, and what only lacks a flag is served.

import assert from "node:assert/strict";
import { ENGINES, LWIP } from "../support/engines.js";
import { SECOND, timelines } from "../support/timeline.js";

const timeline = timelines({ engines: LWIP });
const everywhere = timelines({ engines: ENGINES.filter(({ isAheadOfTime }) => !isAheadOfTime) });
const THREE = { a: {}, b: {}, c: {} };
const PPP = { family: 4, faults: { isPointToPoint: 1 } };

timeline(
  "a netif without NETIF_FLAG_IGMP forwards once it has a role",
  {
    ...PPP,
    module: "gateway",
    watch: /query|G$/,
    interfaces: {
      a: { settings: { role: "upstream" } },
      b: { settings: { role: "downstream" } },
    },
  },
  (t) => {
    t.expect("b: query");
    t.skip(10 * SECOND);
    t.inject("b: report TO_EX G", { from: "HOST" });
    assert.ok(t.texts(SECOND).includes("report TO_EX G"), "the join did not go upstream");
    assert.equal(t.forwards("G", { from: "S1", ttl: 8 }), "b");
  },
);

timeline("a source filter on such a netif is reported and delivered", PPP, (t) => {
  t.filter("SSM include S1");
  t.expect("report ALLOW SSM S1");
  assert.deepEqual([t.delivers("SSM", "S1"), t.delivers("SSM", "S2")], [true, false]);
});

everywhere(
  "an interface past the module's limit is an event, until a larger one runs",
  { family: 4, interfaces: THREE },
  (t) => {
    assert.deepEqual(t.events(/interface-/), []);
    t.load("narrow");
    assert.deepEqual(t.events(/interface-/), ["c: interface-refused"]);
    t.load("listener");
    assert.deepEqual(t.events(/interface-/), []);
  },
);

timeline(
  "a join there is still delivered, says that it is unreported, and is reported by a larger one",
  { interfaces: THREE, watch: /G/ },
  (t) => {
    t.join("c: G");
    t.skip(5 * SECOND);
    t.load("narrow");
    assert.deepEqual(t.events(/request-/), ["c: request-refused G interfaces-full"]);
    assert.ok(t.delivers("c: G"), "not delivered");
    t.load("listener");
    t.expect("c: report TO_EX G");
  },
);
