// Random joins, leaves, loss and restarts, against a model of who should receive what.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { seededRandom } from "../../host/node/network.js";
import { LWIP, NODE } from "../support/engines.js";
import { MODULES } from "../support/modules.js";
import { Site } from "../support/site.js";

const GROUPS = ["G1", "G2", "SSM1"];
const SOURCES = ["S1", "S2", "S3", "SENSOR@b"];
const HOSTS = ["b", "b", "b", "c", "c", "c"];
/** Two membership intervals: one for a filter mode to lapse, and one for a source timer. */
const SETTLING = 2 * 260_000 + 20_000;

/** RFC 3376 section 3.1. An older host can only ask for everything. */
class Model {
  filters = HOSTS.map(() => ({}));

  wants(host, group, source) {
    const { mode = "include", sources = [] } = this.filters[host][group] ?? {};
    return (mode === "include") === sources.includes(source);
  }

  links(group, source) {
    return [...new Set(HOSTS.filter((_, host) => this.wants(host, group, source)))];
  }
}

class Trial {
  model = new Model();

  constructor(t, engine, ipv6, seed) {
    this.random = seededRandom(seed);
    const site = (this.site = new Site(ipv6, seed));
    const settings = {
      role: "downstream",
      fast_leave: seed % 2 === 0,
      explicit_tracking: seed % 5 !== 0,
    };
    this.router = site.add("router", "gateway", 1, {
      a: {
        settings: { role: "querier" },
        routes: [{ prefix: site.addresses("b", 0).at(-1), via: site.names.address("ME") }],
      },
    });
    this.gateway = site.add(
      "gateway",
      "gateway",
      100,
      { a: { settings: { role: "upstream" } }, b: { settings }, c: { settings } },
      engine,
    );
    t.after(() => this.gateway.close?.());
    this.hasOlderHost = seed % 3 === 0;
    this.hosts = HOSTS.map((link, host) => {
      const older = this.isOlder(host) ? { igmp_version: 2, mld_version: 1 } : {};
      return site.add(`host${host}`, "listener", 110 + host, { [link]: { settings: older } });
    });
    this.sensor = site.add("sensor", "sensor", 50, { b: {} });
    this.sensor.publish("b", site.names.address("SSM1"));
    site.network.run(20_000);
  }

  isOlder = (host) => this.hasOlderHost && host === 0;
  pick = (items) => items[Math.floor(this.random() * items.length)];

  step() {
    const { names, network } = this.site;
    const [host, group] = [this.pick([...HOSTS.keys()]), this.pick(GROUPS)];
    const mode = group === "SSM1" ? "include" : this.pick(["include", "include", "exclude"]);
    const sources =
      this.isOlder(host) || this.random() < 0.4 ? [] : SOURCES.filter(() => this.random() < 0.4);
    this.model.filters[host][group] = { mode, sources };
    this.hosts[host].setFilter(
      "socket",
      HOSTS[host],
      names.address(group),
      mode,
      sources.map((each) => names.address(each)),
    );
    if (this.random() < 0.1) this.gateway.load(MODULES.gateway);
    network.run(this.pick([0, 10, 700, 1500, 3000, 15_000, 70_000]));
  }

  *channels() {
    for (const group of GROUPS) {
      for (const source of SOURCES) {
        const home = source.endsWith("@b") ? "b" : "a";
        const wanted = this.model.links(group, source).filter((link) => link !== home);
        const reached = this.site.probe(home, group, source).filter((link) => link !== "a");
        yield { what: `${source} ${group} at ${this.site.network.now}`, wanted, reached };
      }
    }
  }

  upstreamWants(group, source) {
    const { names } = this.site;
    const found = this.router.memberships().find((each) => each.group === names.address(group));
    const timer = found?.sources.find((each) => each.source === names.address(source))?.timer;
    return timer === undefined ? found?.mode === "exclude" : timer > 0;
  }

  assertSettled() {
    this.site.network.run(SETTLING);
    for (const { what, wanted, reached } of this.channels())
      assert.deepEqual(reached, wanted, what);
    for (const group of GROUPS) {
      for (const source of SOURCES)
        assert.equal(
          this.upstreamWants(group, source),
          this.model.links(group, source).length > 0,
          `${source} ${group} upstream`,
        );
    }
    assert.equal(
      this.sensor.isStarted("b", this.site.names.address("SSM1")),
      this.model.links("SSM1", "SENSOR@b").length > 0,
    );
    assert.deepEqual(
      this.site.events.filter(({ event }) => event === "module-trapped"),
      [],
    );
  }
}

function trials(name, body) {
  describe(name, () => {
    for (const [engine, seeds] of [[NODE, 30], ...LWIP.slice(0, 1).map((each) => [each, 3])]) {
      for (let seed = 1; seed <= seeds; seed++) {
        for (const ipv6 of [false, true])
          it(`seed ${seed}, IPv${ipv6 ? 6 : 4}, ${engine.name}`, (t) =>
            body(new Trial(t, engine, ipv6, seed)));
      }
    }
  });
}

trials("once loss stops, every member receives and no one else does", (trial) => {
  for (let round = 0; round < 2; round++) {
    for (const link of "abc") trial.site.network.setLink(link, { loss: 0.3 });
    for (let step = 0; step < 40; step++) trial.step();
    for (const link of "abc") trial.site.network.setLink(link, { loss: 0 });
    trial.assertSettled();
  }
});

trials("without loss no member misses a datagram or gets one twice, whatever restarts", (trial) => {
  for (let step = 0; step < 60; step++) {
    trial.step();
    for (const { what, wanted, reached } of trial.channels())
      assert.deepEqual(
        reached.filter((link) => wanted.includes(link)),
        wanted,
        what,
      );
  }
  trial.assertSettled();
});
