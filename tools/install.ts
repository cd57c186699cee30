// As root, installs the Debian packages for the named tools. Otherwise fails with the command that would.

import {
  type Tool,
  installCommand,
  installTools,
  missingPackages,
} from "../toolchain/system/tools.js";

const tools = process.argv.slice(2) as Tool[];
installTools(tools);
const missing = missingPackages(tools);
if (missing.length > 0) {
  console.error(`Some tools are missing. On Debian: ${installCommand(missing)}`);
  process.exitCode = 1;
}
