import { setTimeout as sleep } from "node:timers/promises";
import { buildDesktop } from "../../toolchain/native/desktop.js";
import { Failure, InputError, progress } from "../../toolchain/system/errors.js";
import { Analysis } from "../analysis.js";
import { boardSite } from "../demo/board-site.js";
import { hostedSite } from "../demo/hosted-site.js";
import { CHANNEL, type Site } from "../demo/site.js";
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

  constructor(private readonly site: Site) {
    site.events.on("event", (_node, { event }) => {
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
    this.site.send(data).catch(() => undefined);
  }
}

async function staySilent(story: Story, thermometer: Thermometer): Promise<void> {
  const { taken, sent } = thermometer;
  await sleep(QUIET_TIME);
  if (thermometer.sent > sent) throw new Failure("the sensor transmitted with no receiver");
  story.tell("sensor", `is silent: ${thermometer.taken - taken} readings taken, none sent`);
}

function receiveReadings(story: Story, site: Site): Promise<void> {
  let count = 0;
  return story.step("readings at the subscriber", (done) => {
    site.events.on("datagram", ({ data, source }) => {
      if (++count <= READINGS_SHOWN)
        story.tell("subscriber", `gets "${Buffer.from(data).toString()}" from ${source}`);
      if (count === READINGS_SHOWN) done();
    });
  });
}

async function play(site: Site, thermometer: Thermometer): Promise<void> {
  const story = new Story(site);
  await Promise.all([
    story.chain([
      story.event("sensor", "router-added"),
      "sensor",
      `finds the gateway, and offers ${CHANNEL.group}`,
    ]),
    site.start(),
  ]);
  await staySilent(story, thermometer);

  story.tell("subscriber", `joins ${CHANNEL.group} from ${CHANNEL.source}`);
  await Promise.all([
    story.chain(
      [story.event("gateway", "group-added"), "gateway", "forwards the channel to the LAN"],
      [story.event("sensor", "source-start"), "sensor", "is told to start"],
    ),
    receiveReadings(story, site),
    site.subscribe(true),
  ]);

  story.tell("subscriber", "leaves");
  await Promise.all([
    story.chain(
      [
        story.event("gateway", "group-removed"),
        "gateway",
        "finds no other member, and stops forwarding",
      ],
      [story.event("sensor", "source-stop"), "sensor", "is told to stop"],
    ),
    site.subscribe(false),
  ]);
  await staySilent(story, thermometer);
}

async function chooseSite(): Promise<Site> {
  try {
    await buildDesktop();
  } catch (error) {
    if (!(error instanceof Failure) || error instanceof InputError) throw error;
    progress(
      `The desktop board cannot be built here, so the TypeScript host stands in.\n${error.message}\n`,
    );
    return hostedSite();
  }
  return boardSite();
}

async function draw(path: string, site: Site): Promise<() => void> {
  const picture = new Picture(path, "mcgate demo");
  const analysis = await Analysis.create(picture.lanes);
  site.events.on("packet", (link, packet) => {
    analysis.receive(link, Date.now(), Buffer.from(packet));
  });
  return () => {
    analysis.advance(Date.now());
    picture.save(analysis.findings());
  };
}

export async function demo({ html }: { html?: string }): Promise<void> {
  const site = await chooseSite();
  const save =
    html === undefined
      ? undefined
      : await draw(html, site).catch(async (error: unknown) => {
          await site.stop();
          throw error;
        });
  const thermometer = new Thermometer(site);
  console.log("sensor --- 198.51.100.0/24 --- gateway --- 192.0.2.0/24 --- subscriber");
  console.log(`${site.description}\n`);
  try {
    await play(site, thermometer);
  } finally {
    thermometer.stop();
    save?.();
    await site.stop();
  }
  const { taken, sent } = thermometer;
  console.log(`\nMSNIP saved ${taken - sent} of ${taken} transmissions.`);
}
