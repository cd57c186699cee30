// What a router's lower folders call in the folders above them. Each router profile defines this
// class with `@global`, so the compiler binds the names and the build makes the calls direct.

declare class Hooks {
  /** Is given every message that the router sends. */
  static readonly echo: import("../wire/outbox").Echo;
  /** Turns memberships into forwarding: the proxy or the routing protocol. */
  static readonly follower: import("../querier/update").Follower;
  /** Tells sources that receivers have come or gone: MSNIP. */
  static readonly watcher: import("../querier/update").Watcher;
  /** Tells MSNIP what other routers want. Only a protocol with explicit joins defines it. */
  static readonly demand: import("../msnip/interest").Demand;
}
