// Pushes a row of images from one process, inside a namespace. Each must be confirmed.

import { deliver } from "../../cli/device/deliver.js";
import { readImage } from "../../cli/update/image.js";

const [host, ...paths] = process.argv.slice(2);
for (const path of paths) {
  const outcome = await deliver(
    { host, port: 5683 },
    { image: readImage(path), timeout: 30_000, onProgress() {} },
  );
  if (outcome.result !== "confirmed") throw new Error(`${path}: ${outcome.message}`);
}
