// Generated from abi/ by `npm run generate`. Do not edit.

export const MAX_SSM_PREFIXES: u32 = 4;

export const MAX_FILTER_SOURCES: u32 = 64;

export const LARGEST_ROW: u32 = 128;

export const FOREVER: u32 = 0xffffffff;

export const enum Role {
  Host = 0,
  Querier = 1,
  Upstream = 2,
  Downstream = 3,
  Router = 4,
  Observer = 5,
}

export const enum LinkState {
  Down = 0,
  Up = 1,
  Closing = 2,
}

export const enum Status {
  Ok = 0,
  Invalid = 1,
  GroupsFull = 2,
  SourcesFull = 3,
  ChannelsFull = 4,
  InterfacesFull = 5,
  SsmNeedsSource = 6,
  NotFound = 7,
  Unsupported = 8,
  Busy = 9,
  FilterRefused = 10,
  BadSettings = 11,
  BadModule = 12,
  NewerAbi = 13,
  NoMemory = 14,
  RulesFull = 15,
  RoutesFull = 16,
  NestingLimit = 17,
  FrameLimit = 18,
  SizeLimit = 19,
  WrapBypassed = 20,
}

export const enum Drop {
  None = 0,
  BadIpHeader = 1,
  BadChecksum = 2,
  Fragment = 3,
  TooLong = 4,
  Truncated = 5,
  UnhandledType = 6,
  BadGroup = 7,
  BadSource = 8,
  BadOption = 9,
  BadTtl = 10,
  NoRouterAlert = 11,
  OffLink = 12,
  UnspecifiedSource = 13,
  BadDestination = 14,
  UnknownRecord = 15,
  SsmAnySource = 16,
  OlderHost = 17,
  GroupsFull = 18,
  SourcesFull = 19,
  RoutersFull = 20,
  PublishersFull = 21,
  NoticesFull = 22,
  NoModule = 23,
  Busy = 24,
  SendFailed = 25,
  Held = 26,
  Scoped = 27,
  Denied = 28,
  TtlExpired = 29,
  TooBig = 30,
  WrongInterface = 31,
  ForwardFailed = 32,
  ForwardingFull = 33,
  UpstreamRefused = 34,
  MembersFull = 35,
  RateLimited = 36,
  OverShare = 37,
  Malformed = 38,
  UnknownNeighbour = 39,
  BadAuthentication = 40,
  DvmrpV3 = 41,
  NeighboursFull = 42,
  TreesFull = 43,
  PathsFull = 44,
  FilterRefused = 45,
  Looped = 46,
  NotQuerier = 47,
  NoTree = 48,
}

export const enum EventKind {
  ModuleStarted = 0,
  ModuleTrapped = 1,
  RequestRefused = 2,
  UpdateRefused = 3,
  UpdateOnTrial = 4,
  UpdateConfirmed = 5,
  UpdateReverted = 6,
  FellBack = 7,
  GroupAdded = 8,
  GroupRemoved = 9,
  SourceBlocked = 10,
  SourceUnblocked = 11,
  SourceStart = 12,
  SourceStop = 13,
  QuerierElected = 14,
  VersionChanged = 15,
  VersionMismatch = 16,
  RouterAdded = 17,
  RouterRemoved = 18,
  MsnipMismatch = 19,
  MemberExpired = 20,
  NeighbourAdded = 21,
  NeighbourRemoved = 22,
  NoModule = 23,
  InterfaceRefused = 24,
  FewerGroups = 25,
  FilterRefused = 26,
  FilterClosed = 27,
}

export const enum Trap {
  None = 0,
  Fault = 1,
  OutOfFuel = 2,
  BadImport = 3,
  BadResult = 4,
}

export const enum Table {
  Memberships = 0,
  Members = 1,
  Neighbours = 2,
  Trees = 3,
  Census = 4,
  Paths = 5,
}

export const enum Profile {
  Listener = 0,
  Sensor = 1,
  Gateway = 2,
  Pim = 3,
  Hpim = 4,
  Dvmrp = 5,
}

export const enum ImageKind {
  Module = 0,
  Configuration = 1,
}

export const enum UpdatePhase {
  None = 0,
  Receiving = 1,
  Refused = 2,
  Trial = 3,
  Confirmed = 4,
  Reverted = 5,
}

export const enum UpdateReason {
  Ok = 0,
  Again = 1,
  Off = 2,
  InTrial = 3,
  OutOfOrder = 4,
  NotAnImage = 5,
  NewerFormat = 6,
  BadSignature = 7,
  WrongClass = 8,
  OldCounter = 9,
  NewerAbi = 10,
  TooLarge = 11,
  NoMemory = 12,
  Truncated = 13,
  BadDigest = 14,
  FlashFailed = 15,
  CryptoFailed = 16,
  BadModule = 17,
  BadConfiguration = 18,
  RequestsRefused = 19,
  Trapped = 20,
  OutOfFuel = 21,
  BadImport = 22,
  Unhealthy = 23,
  Unreachable = 24,
  Reset = 25,
  NestingLimit = 26,
  FrameLimit = 27,
  SizeLimit = 28,
}

export const enum Admission {
  Closed = 0,
  Members = 1,
  Upstream = 2,
  Routed = 3,
  Flooding = 4,
}

export const enum Action {
  None = 0,
  Send = 1,
  Exclude = 2,
  Accept = 3,
}

export const enum RuleList {
  AllowGroups = 0,
  DenyGroups = 1,
  AllowSources = 2,
  DenySources = 3,
  Boundary = 4,
}

export const enum Notice {
  NoEntry = 0,
  WrongInterface = 1,
}

export const enum StreamStep {
  Open = 0,
  Data = 1,
  Close = 2,
}

export const enum StreamResult {
  Done = 0,
  Full = 1,
  Closed = 2,
}

export const enum NeighbourState {
  Up = 0,
  Synchronising = 1,
  Connecting = 2,
  Reliable = 3,
}

export const enum TreeState {
  NoRoute = 0,
  Pruned = 1,
  Joined = 2,
  Unsure = 3,
  Inactive = 4,
}

export const enum LinkFlag {
  Relearning = 1,
  Yielded = 2,
}

export const enum FilterFlag {
  Exclude = 1,
  InSsmRangeToo = 2,
}

export const enum PacketFlag {
  RouterAlert = 1,
  OnLink = 2,
  Routed = 4,
  FollowsLoss = 8,
}
