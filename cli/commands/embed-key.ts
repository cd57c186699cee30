import { asC } from "../../toolchain/system/embed.js";
import { pointOf, readPublicKey } from "../update/keys.js";

export function embedKey(path: string): void {
  process.stdout.write(asC("mcg_trusted_key", pointOf(readPublicKey(path))));
}
