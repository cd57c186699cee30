// As root, installs the Debian packages for the named tools. Otherwise fails with the command that would.
// With --optional it only names the command.

import {
  type Tool,
  installCommand,
  installTools,
  missingPackages,
} from "../toolchain/system/tools.js";

const tools = process.argv.slice(2).filter((word) => word !== "--optional") as Tool[];
installTools(tools);
const missing = missingPackages(tools);
if (missing.length > 0) {
  console.error(`Some tools are missing. On Debian: ${installCommand(missing)}`);
  process.exitCode = Number(!process.argv.includes("--optional"));
}
