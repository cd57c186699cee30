// The same lwIP, host and module do the same on every processor, in QEMU.

import assert from "node:assert/strict";
import { before, describe, it } from "node:test";
import { ENGINES, PROCESSORS, boardOn } from "./processors.js";
import { GROUPS, NEXT_CAPACITIES, STREAM, answersIn, sentOn, statusIn, story } from "./story.js";

const textsOn = (link, part) => sentOn(link, part).map(({ text }) => text);
const recordsOn = (link, part) => sentOn(link, part).flatMap(({ records }) => records ?? []);
const dataOn = (link, part) => textsOn(link, part).filter((text) => text.startsWith("data"));
const count = (items, wanted) => items.filter((item) => item === wanted).length;

function assertWorks(parts, when) {
  const [ours, theirs] = GROUPS[when];
  const part = (name) => parts[`${when} ${name}`];
  assert.equal(count(recordsOn("a", part("join")), `TO_EX ${ours}`), 2);
  assert.equal(count(recordsOn("a", part("member")), `TO_EX ${theirs}`), 2);
  for (const group of [ours, theirs, STREAM])
    assert.equal(count(recordsOn("a", part("query")), `IS_EX ${group}`), 1, group);
  assert.deepEqual(
    [part("datagrams").delivered, dataOn("b", part("datagrams"))],
    [1, [`data ${theirs}`]],
  );
  assert.equal(count(textsOn("b", part("leave")), `query ${theirs}`), 1);
  assert.ok(recordsOn("a", part("leave")).includes(`TO_IN ${theirs}`));
  assert.deepEqual([part("left").delivered, dataOn("b", part("left"))], [1, []]);
}

const framesOf = (parts) =>
  Object.entries(parts).flatMap(([label, { frames }]) =>
    frames.map(({ where, frame }) => `${label}, on ${where}: ${frame.toString("hex")}`),
  );

async function describeProcessors(engine, ipv6) {
  const { script, streamed, blocks } = story(ipv6, engine);
  const reference = await script.run(await boardOn("m3", engine));
  for (const name of Object.keys(PROCESSORS)) {
    describe(`a gateway on ${name}, ${engine}, over IPv${script.family}`, () => {
      let parts;
      before(async () => (parts = await script.run(await boardOn(name, engine))));

      it("queries, joins, answers and forwards", () => {
        assert.ok(textsOn("b", parts.start).includes("query"));
        assertWorks(parts, "before");
      });

      it("refuses a forged update", () => {
        const answers = answersIn(parts.forged).map(({ code, payload }) => `${code} ${payload}`);
        assert.deepEqual(answers, ["4.03 bad-signature"]);
      });

      it("takes a signed update, and forwards every datagram meanwhile", () => {
        const codes = answersIn(parts.signature, parts.upload, parts.swap).map(({ code }) => code);
        assert.deepEqual(codes, [...Array(blocks - 1).fill("2.31"), "2.04"]);
        const { module } = statusIn(parts);
        assert.deepEqual(
          [module.running, module.capacity.groups],
          ["confirmed", NEXT_CAPACITIES.groups],
        );
        const forwarded = sentOn("b", ...Object.values(parts)).filter(
          ({ text }) => text === `data ${STREAM}`,
        );
        assert.deepEqual(
          forwarded.map(({ payload }) => `${payload}`),
          streamed,
        );
      });

      it("does it all again with the new module", () => {
        assert.ok(textsOn("b", parts.swap).includes("query"));
        assertWorks(parts, "after");
      });

      if (name !== "m3")
        it("sends the same frames as Cortex-M3", () =>
          assert.deepEqual(framesOf(parts), framesOf(reference)));
    });
  }
}

for (const engine of Object.keys(ENGINES))
  for (const ipv6 of [false, true]) await describeProcessors(engine, ipv6);
