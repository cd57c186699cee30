import { DESKTOP } from "../support/real-node.js";
import { amongVlans } from "../support/vlan-suite.js";

amongVlans(DESKTOP);
