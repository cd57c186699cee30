// MSNIP across a gateway: between downstream links, and through a proxy (section 11).

import assert from "node:assert/strict";
import { SECOND, roles, timelines } from "../support/timeline.js";

const apart = timelines({
  module: "gateway",
  interfaces: roles("downstream", "downstream", "downstream", "querier"),
  watch: /receivers/,
});
const proxy = timelines({
  module: "gateway",
  interfaces: roles("downstream", "upstream"),
  watch: /receivers|interest/,
});

function told(t, record, delay = 0) {
  t.expect(`receivers ${record}`, delay, { to: "SENSOR" });
  t.expect(`receivers ${record}`, SECOND);
  t.silence(5 * SECOND);
}

apart("a source transmits exactly while some link has a receiver", (t) => {
  t.inject("interest");
  t.expect("receivers");
  t.inject("d: report ALLOW SSM SENSOR@a");
  t.silence(5 * SECOND);
  t.inject("b: report ALLOW SSM SENSOR@a");
  told(t, "TRANSMIT SSM");
  t.inject("c: report ALLOW SSM SENSOR@a");
  t.inject("interest");
  t.expect("receivers TRANSMIT SSM");
  t.inject("b: report BLOCK SSM SENSOR@a");
  t.silence(5 * SECOND);
  t.inject("c: report BLOCK SSM SENSOR@a");
  told(t, "HOLD SSM", SECOND);
});

function upstreamRouter(t, options) {
  if (t.ipv6) t.inject("b: router-advertisement", options);
  t.inject("b: advertisement", options);
}

function relayed(t) {
  upstreamRouter(t);
  t.inject("interest", { holdtime: 100 });
  t.expect("b: interest", 0, { from: "SENSOR@a", holdtime: 100 });
  t.expect("receivers");
}

const answer = (t, records, options) =>
  t.inject(`b: receivers ${records}`, { to: "SENSOR@a", ...options });

proxy("a solicitation goes upstream in the source's name, and the answers come back", (t) => {
  relayed(t);
  answer(t, "TRANSMIT SSM");
  told(t, "TRANSMIT SSM");
  answer(t, "HOLD SSM");
  told(t, "HOLD SSM");
});

proxy("an upstream TRANSMIT lasts its holdtime", (t) => {
  relayed(t);
  answer(t, "TRANSMIT SSM", { holdtime: 30 });
  told(t, "TRANSMIT SSM");
  told(t, "HOLD SSM", 24 * SECOND);
});

proxy("12.1: a HOLD from a host that is no router does nothing", (t) => {
  relayed(t);
  answer(t, "TRANSMIT SSM");
  told(t, "TRANSMIT SSM");
  answer(t, "HOLD SSM", { from: "HOST" });
  t.silence(10 * SECOND);
});

proxy("a local receiver outweighs an upstream HOLD", (t) => {
  relayed(t);
  t.inject("report ALLOW SSM SENSOR");
  told(t, "TRANSMIT SSM");
  answer(t, "TRANSMIT SSM");
  answer(t, "HOLD SSM");
  t.silence(10 * SECOND);
});

proxy("so does a second upstream router, which is asked", (t) => {
  relayed(t);
  upstreamRouter(t, { from: "HIGH" });
  for (const from of ["LOW", "HIGH"]) answer(t, "TRANSMIT SSM", { from });
  told(t, "TRANSMIT SSM");
  answer(t, "HOLD SSM");
  t.expect("b: interest");
  answer(t, "TRANSMIT SSM", { from: "HIGH" });
  t.silence(10 * SECOND);
});

proxy("an upstream query brings the solicitations again, for a router that has restarted", (t) => {
  relayed(t);
  t.skip(10 * SECOND);
  t.inject("b: query");
  t.expect("b: interest", 0, { from: "SENSOR@a", holdtime: 90 });
  t.silence(10 * SECOND);
});

proxy("an answer for a source that never solicited leaves no state", (t) => {
  upstreamRouter(t);
  answer(t, "TRANSMIT SSM");
  assert.equal(t.state("b: SSM"), "none");
});

proxy(
  "a router serves a source behind a proxy if it has a route there",
  { interfaces: roles({ role: "querier", routes: [{ prefix: "S1/", via: "LOW" }] }) },
  (t) => {
    t.inject("interest", { from: "S1" });
    t.expect("receivers", 0, { to: "S1" });
    t.inject("interest", { from: "OFF_LINK" });
    assert.deepEqual(t.drops(), { "off-link": 1 });
  },
);

const offers = { watch: /^advertisement/ };
const hasOption = ({ options }) => options[0] === 253;

proxy("with no MSNIP upstream none is offered, so sources flood", offers, (t) => {
  const sent = t.collect(60 * SECOND);
  assert.ok(sent.length >= 3 && !sent.some(hasOption));
});

proxy("the offer follows the upstream router's, within 3 s", offers, (t) => {
  t.skip(30 * SECOND);
  upstreamRouter(t);
  assert.ok(t.collect(3 * SECOND).some(hasOption));
  t.skip(10 * SECOND);
  upstreamRouter(t, { msnip: false });
  assert.deepEqual([...new Set(t.collect(3 * SECOND).map(hasOption))], [false]);
});

proxy("nothing is advertised until the upstream link is known", offers, (t) => {
  t.silence(2 * SECOND);
  upstreamRouter(t);
  const sent = t.collect(10 * SECOND);
  assert.ok(sent.length > 0 && sent.every(hasOption));
});

proxy("the range on offer is the upstream router's", { ...offers, family: 4 }, (t) => {
  upstreamRouter(t, { range: [16, 239, 7] });
  t.expect("advertisement", [0, 2 * SECOND], { options: [253, 0, 254, 3, 16, 239, 7] });
});

proxy("an upstream link that is down hides no receiver, so MSNIP is offered", offers, (t) => {
  t.skip(30 * SECOND);
  t.node.setCarrier("b", false);
  assert.ok(t.collect(3 * SECOND).some(hasOption));
});
