// The tables of RFC 3376 sections 6.4.1 and 6.4.2, a function for each row. The columns are the
// router's state, the record received, the new state, and the actions.

import { Address } from "../core/address";
import { STOPPED } from "../core/clock";
import { RecordType } from "../wire/report";
import { Membership } from "./membership";
import { record } from "./received-record";
import { queryGroup } from "./specific-queries";
import { updateSoon } from "./update";

/** Applies one group record. `host` is its sender, or null if it stands for an older message. */
export function applyRecord(
  membership: Membership,
  type: RecordType,
  firstSource: Address,
  count: u32,
  host: Address | null,
): void {
  record.begin(membership, type, firstSource, count, host);
  if (membership.groupTimer == STOPPED) applyInIncludeMode(type);
  else applyInExcludeMode(type);
  record.end();
  updateSoon(membership);
}

function applyInIncludeMode(type: RecordType): void {
  if (type == RecordType.IsInclude) includeIsIn();
  else if (type == RecordType.IsExclude) includeIsEx();
  else if (type == RecordType.Allow) includeAllow();
  else if (type == RecordType.Block) includeBlock();
  else if (type == RecordType.ToExclude) includeToEx();
  else includeToIn();
}

function applyInExcludeMode(type: RecordType): void {
  if (type == RecordType.IsExclude) excludeIsEx();
  else if (type == RecordType.IsInclude) excludeIsIn();
  else if (type == RecordType.Allow) excludeAllow();
  else if (type == RecordType.Block) excludeBlock();
  else if (type == RecordType.ToExclude) excludeToEx();
  else excludeToIn();
}

// INCLUDE (A)    IS_IN (B)     INCLUDE (A+B)            (B)=GMI
function includeIsIn(): void {
  record.refreshListed();
  record.trackListed();
}

// INCLUDE (A)    IS_EX (B)     EXCLUDE (A*B,B-A)        (B-A)=0
//                                                       Delete (A-B)
//                                                       Group Timer=GMI
function includeIsEx(): void {
  record.addListed(STOPPED);
  record.deleteUnlisted();
  record.refreshGroupTimer();
}

// EXCLUDE (X,Y)  IS_IN (A)     EXCLUDE (X+A,Y-A)        (A)=GMI
function excludeIsIn(): void {
  record.refreshListed();
  record.trackListed();
}

// EXCLUDE (X,Y)  IS_EX (A)     EXCLUDE (A-Y,Y*A)        (A-X-Y)=GMI
//                                                       Delete (X-A)
//                                                       Delete (Y-A)
//                                                       Group Timer=GMI
function excludeIsEx(): void {
  record.addListed(record.gmi);
  record.deleteUnlisted();
  record.refreshGroupTimer();
}

// INCLUDE (A)    ALLOW (B)     INCLUDE (A+B)            (B)=GMI
function includeAllow(): void {
  record.refreshListed();
  record.trackListed();
}

// INCLUDE (A)    BLOCK (B)     INCLUDE (A)              Send Q(G,A*B)
function includeBlock(): void {
  record.findListed();
  record.queryListed();
}

// INCLUDE (A)    TO_EX (B)     EXCLUDE (A*B,B-A)        (B-A)=0
//                                                       Delete (A-B)
//                                                       Send Q(G,A*B)
//                                                       Group Timer=GMI
function includeToEx(): void {
  record.addListed(STOPPED);
  record.deleteUnlisted();
  record.queryListed();
  record.refreshGroupTimer();
}

// INCLUDE (A)    TO_IN (B)     INCLUDE (A+B)            (B)=GMI
//                                                       Send Q(G,A-B)
function includeToIn(): void {
  record.refreshListed();
  record.queryUnlisted();
}

// EXCLUDE (X,Y)  ALLOW (A)     EXCLUDE (X+A,Y-A)        (A)=GMI
function excludeAllow(): void {
  record.refreshListed();
  record.trackListed();
}

// EXCLUDE (X,Y)  BLOCK (A)     EXCLUDE (X+(A-Y),Y)      (A-X-Y)=Group Timer
//                                                       Send Q(G,A-Y)
function excludeBlock(): void {
  record.addListed(record.membership.groupTimer);
  record.queryListed();
}

// EXCLUDE (X,Y)  TO_EX (A)     EXCLUDE (A-Y,Y*A)        (A-X-Y)=Group Timer
//                                                       Delete (X-A)
//                                                       Delete (Y-A)
//                                                       Send Q(G,A-Y)
//                                                       Group Timer=GMI
function excludeToEx(): void {
  record.addListed(record.membership.groupTimer);
  record.deleteUnlisted();
  record.queryListed();
  record.refreshGroupTimer();
}

// EXCLUDE (X,Y)  TO_IN (A)     EXCLUDE (X+A,Y-A)        (A)=GMI
//                                                       Send Q(G,X-A)
//                                                       Send Q(G)
function excludeToIn(): void {
  record.refreshListed();
  record.queryUnlisted();
  queryGroup(record.membership);
}
