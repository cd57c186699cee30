import { MPS2 } from "../support/real-node.js";
import { amongVlans } from "../support/vlan-suite.js";

amongVlans(MPS2);
