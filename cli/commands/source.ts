import { type SourceName, sourceFolder } from "../build/sources.js";

export async function source(name: SourceName): Promise<void> {
  console.log(await sourceFolder(name));
}
