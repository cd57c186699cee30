import { setTimeout as sleep } from "node:timers/promises";
import { Failure } from "../../toolchain/system/errors.js";
import { Analysis } from "../analysis.js";
import { channelRecord, sendRecord, undoRecord } from "../board/messages.js";
import type { BoardNode } from "../board/node.js";
import { CHANNEL, LINKS, PORT, type Site, createSite } from "../demo/site.js";
import { Story } from "../demo/story.js";
import { Picture } from "../picture/page.js";

const READING_INTERVAL = 200;
const READINGS_SHOWN = 5;
const QUIET_TIME = 2000;

/** The sensor's application: it takes readings all the time, and sends them while it may. */
class Thermometer {
  taken = 0;
  sent = 0;
  private isStarted = false;
  private readonly timer = setInterval(this.measure.bind(this), READING_INTERVAL);

  constructor(private readonly node: BoardNode) {
    node.on("event", ({ event }) => {
      if (event === "source-start" || event === "source-stop")
        this.isStarted = event === "source-start";
    });
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private measure(): void {
    const data = Buffer.from(`reading ${++this.taken}`);
    if (!this.isStarted) return;
    this.sent++;
    // A reading that fails here never arrives, which the story notices.
    this.node
      .ask(sendRecord(0, { group: CHANNEL.group, port: PORT, data, hopLimit: 8 }))
      .catch(() => undefined);
  }
}

async function staySilent(story: Story, thermometer: Thermometer): Promise<void> {
  const { taken, sent } = thermometer;
  await sleep(QUIET_TIME);
  if (thermometer.sent > sent) throw new Failure("the sensor transmitted with no receiver");
  story.tell("sensor", `is silent: ${thermometer.taken - taken} readings taken, none sent`);
}

function receiveReadings(story: Story, subscriber: BoardNode): Promise<void> {
  let count = 0;
  return story.step("readings at the subscriber", (done) => {
    subscriber.on("datagram", ({ data, source }) => {
      if (++count <= READINGS_SHOWN)
        story.tell("subscriber", `gets "${Buffer.from(data).toString()}" from ${source}`);
      if (count === READINGS_SHOWN) done();
    });
  });
}

async function play(
  { sensor, gateway, subscriber }: Site,
  thermometer: Thermometer,
): Promise<void> {
  const story = new Story();
  const join = channelRecord("join", 0, CHANNEL);
  await Promise.all([
    story.chain([
      story.event(sensor, "router-added"),
      "sensor",
      `finds the gateway, and offers ${CHANNEL.group}`,
    ]),
    ...[gateway, sensor, subscriber].map((node) => node.start()),
  ]);
  await subscriber.ask({ kind: "bind", value: PORT });
  await staySilent(story, thermometer);

  story.tell("subscriber", `joins ${CHANNEL.group} from ${CHANNEL.source}`);
  await Promise.all([
    story.chain(
      [story.event(gateway, "group-added"), "gateway", "forwards the channel to the LAN"],
      [story.event(sensor, "source-start"), "sensor", "is told to start"],
    ),
    receiveReadings(story, subscriber),
    subscriber.ask(join),
  ]);

  story.tell("subscriber", "leaves");
  await Promise.all([
    story.chain(
      [
        story.event(gateway, "group-removed"),
        "gateway",
        "finds no other member, and stops forwarding",
      ],
      [story.event(sensor, "source-stop"), "sensor", "is told to stop"],
    ),
    subscriber.ask(undoRecord(join)),
  ]);
  await staySilent(story, thermometer);
}

const stop = (site: Site): Promise<unknown> =>
  Promise.allSettled(Object.values(site).map((node) => node.stop()));

/** Draws the gateway's frames. It is on both links, so it sees all the traffic. */
async function draw(path: string, { gateway }: Site): Promise<() => void> {
  const picture = new Picture(path, "mcgate demo");
  const analysis = await Analysis.create(picture.lanes);
  gateway.on("frame", (index, frame) => {
    const isIp = frame[12] === 8 && frame[13] === 0;
    if (isIp) analysis.receive(LINKS[index] ?? "", Date.now(), Buffer.from(frame.subarray(14)));
  });
  return () => {
    analysis.advance(Date.now());
    picture.save(analysis.findings());
  };
}

export async function demo({ html }: { html?: string }): Promise<void> {
  const site = await createSite();
  const save =
    html === undefined
      ? undefined
      : await draw(html, site).catch(async (error: unknown) => {
          await stop(site);
          throw error;
        });
  const thermometer = new Thermometer(site.sensor);
  console.log("sensor --- 198.51.100.0/24 --- gateway --- 192.0.2.0/24 --- subscriber");
  console.log("Each is a process that runs its module on wasm3, inside lwIP.\n");
  try {
    await play(site, thermometer);
  } finally {
    thermometer.stop();
    save?.();
    await stop(site);
  }
  const { taken, sent } = thermometer;
  console.log(`\nMSNIP saved ${taken - sent} of ${taken} transmissions.`);
}
