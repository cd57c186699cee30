import { type SourceName, sourceFolder } from "../../toolchain/native/sources.js";

export async function source(name: SourceName): Promise<void> {
  console.log(await sourceFolder(name));
}
