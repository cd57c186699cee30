// The pages of --html, as Chromium lays them out.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import { pathToFileURL } from "node:url";
import { CaptureWriter } from "../../cli/capture/writer.js";
import { ROOT } from "../../toolchain/system/paths.js";
import { execute } from "../../toolchain/system/tools.js";
import { Names } from "../support/addresses.js";
import { file, folder, succeeds } from "../support/command.js";
import { writePacket } from "../support/packets.js";

/** The page allows no script, so one in a page around it takes the measurements. */
const OUTER = `<iframe width="1200" height="900" src="page.html" onload="
  const page = contentDocument, lanes = {};
  for (const lane of page.querySelectorAll('section > .lane')) {
    const whole = lane.querySelector('svg').getBoundingClientRect();
    const share = (x) => Math.round(100 * (x - whole.left) / whole.width);
    const boxes = (kind) => [...lane.querySelectorAll('.' + kind)].map((each) => each.getBoundingClientRect());
    lanes[lane.parentNode.firstChild.textContent + ' ' + lane.firstChild.textContent] = {
      members: boxes('member').map((box) => [share(box.left), share(box.right)]),
      ...Object.fromEntries(['query', 'report', 'start', 'stop', 'data', 'finding'].map((kind) => [kind, boxes(kind).map((box) => share((box.left + box.right) / 2))])),
    };
  }
  document.body.textContent = encodeURIComponent(JSON.stringify({ lanes, title: page.title, text: page.body.innerText,
    foreign: page.querySelectorAll('script, img, link, iframe, [src], [href]').length }));
"></iframe>`;

async function shown(...args) {
  succeeds([...args, "--html", "page.html"]);
  const options = [
    "--headless",
    "--no-sandbox",
    "--disable-gpu",
    "--allow-file-access-from-files",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--no-proxy-server",
    `--user-data-dir=${join(folder, "chromium")}`,
  ];
  const dom = await execute("chromium", [
    ...options,
    "--dump-dom",
    pathToFileURL(file("outer.html", OUTER)).href,
  ]);
  return JSON.parse(decodeURIComponent(/<body>(.*?)\s*<\/body>/s.exec(dom)[1]));
}

it("sim: each lane has its members, verdicts and traffic where they happened", async () => {
  const { lanes, text, foreign } = await shown(
    "sim",
    join(ROOT, "examples/sim/silent-sensor.toml"),
  );
  // Of 12 minutes: from the first to the third, and from the eighth on.
  assert.deepEqual(lanes["lan 232.1.1.1"].members, [
    [8, 25],
    [67, 100],
  ]);
  const { start, stop, data } = lanes["sensors 232.1.1.1"];
  assert.deepEqual([start, stop], [[9, 67], [25]]);
  assert.ok(data.length > 50 && data.every((at) => (at >= 8 && at <= 26) || at >= 66));
  assert.equal(lanes["lan general queries"].query.length, 7);
  assert.equal(lanes["lan 239.1.2.2"].finding.length, 2);
  assert.match(text, /192.0.2.10 stopped answering for 239.1.2.2/);
  assert.equal(foreign, 0);
});

it("replay: names from files stay text, and a long capture gives a short page", async () => {
  const [name, link] = ["<img src=x>&amp;.pcapng", `</h2><script>alert("x")</script>'`];
  const writer = new CaptureWriter(join(folder, name), [link], 101);
  const [report, wrong] = [{}, { ttl: 3 }].map((options) =>
    writePacket(new Names(false), "a", "report IS_EX G", options),
  );
  for (let second = 0; second < 30_000; second++)
    writer.write(0, second * 1000, second === 5 ? wrong : report);
  writer.close();
  const { lanes, title, text, foreign } = await shown("replay", name);
  assert.deepEqual([title, foreign, lanes[`${link} 239.1.0.1`].members], [name, 0, [[0, 100]]]);
  assert.ok(text.includes(`on ${link}: 192.0.2.11 sends IGMPv3 with TTL 3`));
  assert.ok(readFileSync(join(folder, "page.html")).length < 400_000);
});

it("demo: the sensor starts after the join, and stops after the leave", async () => {
  const { lanes } = await shown("demo");
  const [[from, to]] = lanes["lan 232.1.1.1"].members;
  const { start, stop } = lanes["sensors 232.1.1.1"];
  assert.ok(
    start[0] >= from &&
      start[0] < to &&
      stop[0] > start[0] &&
      lanes["lan 232.1.1.1"].data.length > 0,
  );
});
