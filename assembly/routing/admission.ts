import { Admission, Role } from "../abi";
import { link } from "../core/link";
import * as host from "../host";
import { wakeTrees } from "./tree";

/** Opens the current link to forwarding if it is routed, and has every tree look at it again. */
export function admitLink(admission: Admission): void {
  host.admit(link.id, link.role == Role.Router && link.isUp ? admission : Admission.Closed);
  wakeTrees();
}
