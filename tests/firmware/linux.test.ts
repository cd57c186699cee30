import { besideLinux } from "../support/linux-suites.js";
import { MPS2 } from "../support/real-node.js";

besideLinux(MPS2);
