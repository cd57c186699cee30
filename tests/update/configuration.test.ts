import assert from "node:assert/strict";
import { it } from "node:test";
import { RELEASE, configurationImage, keyPair, moduleImage } from "../support/images.js";
import { BASE, TRIAL, changed, managed } from "../support/managed-node.js";
import { MODULES } from "../support/modules.js";

const joins = (node) =>
  node
    .rows("joins")
    .map(({ group }) => group)
    .sort();
const roles = (node) =>
  node
    .rows("links")
    .filter(({ family }) => family === "ipv4")
    .map(({ role }) => role);
const reports = (node) =>
  node.sent
    .filter(({ protocol, payload }) => protocol === 2 && payload[0] === 0x22)
    .map(({ payload }) => Buffer.from(payload));

it("only what differs is changed, and it outlasts a reset", (t) => {
  const values = changed({ lan: { join: ["239.0.0.1", "239.0.0.2"] } });
  const node = managed(t, { values });
  node.wait(5000);
  node.sent.length = 0;
  node.install(configurationImage(changed({ lan: { join: ["239.0.0.2", "239.0.0.3"] } }), 1));
  assert.deepEqual(
    [1, 2, 3].map((last) =>
      reports(node).some((report) => report.includes(Buffer.of(239, 0, 0, last))),
    ),
    [true, false, true],
  );
  for (const each of [node, managed(t, { values, flash: node.flash() })])
    assert.deepEqual(joins(each), ["239.0.0.2", "239.0.0.3"]);
});

it("a sensor becomes a gateway: first the module, then the roles", (t) => {
  const node = managed(t, { module: MODULES.sensor });
  const proxy = changed({ lan: { role: "upstream" }, sensors: { role: "downstream" } });
  node.install(configurationImage(proxy, 1));
  assert.deepEqual(node.updates(), ["update-reverted bad-configuration"]);
  node.install(moduleImage(MODULES.gateway, 1));
  node.install(configurationImage(proxy, 1));
  for (const each of [node, managed(t, { module: MODULES.sensor, flash: node.flash() })])
    assert.deepEqual(roles(each), ["upstream", "downstream"]);
  node.install(
    configurationImage(changed({ lan: { role: "downstream" }, sensors: { role: "upstream" } }), 2),
  );
  assert.deepEqual(roles(node), ["downstream", "upstream"]);
});

it("interfaces go by name, whatever their order, and an unknown one is refused", (t) => {
  const node = managed(t, { module: MODULES.gateway });
  const { lan, sensors } = BASE.interface;
  node.install(
    configurationImage(
      { ...BASE, interface: { sensors: { ...sensors, role: "querier" }, lan } },
      1,
    ),
  );
  assert.deepEqual(roles(node), ["host", "querier"]);
  assert.equal(
    node.upload(configurationImage({ ...BASE, interface: { lan, wan: sensors } }, 2)),
    "bad-configuration",
  );
});

it("one that fails half-way is taken back whole", (t) => {
  const node = managed(t, { values: changed({ lan: { join: "239.0.0.1" } }) });
  node.install(
    configurationImage(
      changed({ lan: { ipv4: "192.0.2.101/24", join: ["239.0.0.2", "232.0.0.1"] } }),
      1,
    ),
  );
  assert.deepEqual(
    [node.updates(), joins(node)],
    [["update-reverted bad-configuration"], ["239.0.0.1"]],
  );
});

it("one that moves the node is reverted, unless someone reaches it there", (t) => {
  const node = managed(t);
  const moved = configurationImage(changed({ lan: { ipv4: "192.0.2.101/24" } }), 1);
  node.upload(moved);
  assert.equal(node.get(), undefined);
  node.wait(TRIAL);
  assert.equal(node.get().update.reason, "unreachable");
  node.upload(moved);
  assert.equal(node.get("/status", { to: "192.0.2.101" }).configuration.running, "trial");
  node.wait(TRIAL);
  assert.equal(node.updates().at(-1), "update-confirmed 1");
});

it("keys are rotated in two steps, and what the old one signed still starts", (t) => {
  const next = keyPair("next");
  const node = managed(t);
  node.install(moduleImage(MODULES.sensor, 1));
  node.install(
    configurationImage(changed({ management: { public_key: [RELEASE.path, next.path] } }), 1),
  );
  node.install(
    configurationImage(changed({ management: { public_key: next.path } }), 2, { key: next.key }),
  );
  const again = managed(t, { flash: node.flash() });
  assert.equal(again.get().module.profile, "sensor");
  assert.equal(again.upload(moduleImage(MODULES.gateway, 2)), "bad-signature");
  assert.equal(again.upload(moduleImage(MODULES.gateway, 2, { key: next.key })), "ok");
});
