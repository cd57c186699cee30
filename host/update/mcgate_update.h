// Signed updates of the module and the configuration. The calls belong where those of mcgate.h do.
// They need the PSA Crypto API, with SHA-256 and ECDSA on P-256.
#ifndef MCGATE_UPDATE_H
#define MCGATE_UPDATE_H

#include "mcgate.h"

#ifdef __cplusplus
extern "C" {
#endif

#define MCG_KEY_SIZE 65
#define MCG_MAX_KEYS 2
#define MCG_CLASS_SIZE 32
#define MCG_IMAGE_ID_SIZE 8
// Every write is this many bytes, at a multiple of it, to flash that is erased.
#define MCG_FLASH_UNIT 32

// A part of NOR flash that is the updater's alone. Its size and sector size fix the layout, so they
// must stay the same for the device's life. Three sectors are enough if they have 8 KiB or more.
struct mcg_flash {
  // Where it can be read, aligned to four bytes. Modules run from here.
  const uint8_t *bytes;
  uint32_t size, sector_size;
  // Each is false if it failed. Erased bytes read as 0xff.
  bool (*erase)(void *context, uint32_t offset);
  bool (*write)(void *context, uint32_t offset, const void *unit);
  void *context;
};

// For flash that cannot simply be read. Each may be NULL, and is given the flash's context. They
// are not in struct mcg_flash, which programs initialise by position.
struct mcg_flash_care {
  // Follows each erase and write, failed or not. A data cache must drop the range.
  void (*invalidate)(void *context, uint32_t offset, uint32_t size);
  // False if reading the range would fault, as a word with a broken ECC does. A range is read only
  // after this has allowed it.
  bool (*is_readable)(void *context, uint32_t offset, uint32_t size);
};

struct mcg_management {
  // Serves CoAP. With NULL, images come only through mcg_update_write.
  struct netif *netif;
  // Uncompressed points, which must stay in place. The second may be NULL.
  const uint8_t *keys[MCG_MAX_KEYS];
  // "generic" if it is empty.
  char device_class[MCG_CLASS_SIZE];
  // Milliseconds that an image must stay healthy; 30 s if it is zero.
  uint32_t trial;
};

struct mcg_named_netif {
  const char *name;
  struct netif *netif;
};

// Later releases add fields at the end, for which zero keeps today's behaviour.
struct mcg_update_options {
  struct mcg_flash flash;
  // A configuration's [management] takes its place.
  struct mcg_management management;
  // The names that configurations and the status use. The array must stay in place.
  const struct mcg_named_netif *interfaces;
  size_t interface_count;
  // Configuration records that are in force already, if the node was set up from records.
  const void *configuration;
  size_t configuration_size;
  // Asked at the end of a trial. False reverts the image.
  bool (*is_healthy)(void *context);
  void *context;
  // The UDP port for CoAP, unless a configuration names one; 5683 if it is zero.
  uint16_t port;
  struct mcg_flash_care flash_care;
};

// Call once, after mcg_start and with the interfaces configured. What runs then is the last resort,
// and the confirmed images in the flash take its place.
enum mcg_status mcg_update_start(const struct mcg_update_options *options);

// A fixed text that names why mcg_update_start failed or, after a start, why a configuration could
// not have its port. NULL if neither has happened. lwIP's debug log has it too.
const char *mcg_update_problem(void);

// The key of an interface's HMAC, for HPIM-DM. It is copied, and a size of 0 takes it away. This
// needs the PSA Crypto API, and no started updater.
enum mcg_status mcg_set_secret(struct netif *netif, const void *bytes, size_t size);

// --- Feeding it an image, from any transport. After a refusal, begin again.

enum mcg_update_reason mcg_update_begin(void);

// Pieces come in order, and one that is repeated does no harm. Each call does a short step of work:
// on MCG_UPDATE_AGAIN let the stack run, and then make the same call.
enum mcg_update_reason mcg_update_write(uint32_t offset, const void *bytes, size_t size);

// Checks the digest. On MCG_UPDATE_OK the trial begins, and events tell how it ends.
enum mcg_update_reason mcg_update_finish(void);

struct mcg_update_state {
  // Of the last image that was offered. The outcome of a trial survives a reset.
  enum mcg_update_phase phase;
  enum mcg_update_reason reason;
  enum mcg_image_kind kind;
  uint32_t counter;
  // Milliseconds that its trial has left.
  uint32_t trial_left;
  // For each kind, the confirmed image. The counter is 0 while there is none.
  struct {
    uint32_t counter;
    uint8_t id[MCG_IMAGE_ID_SIZE];
    // Why the built-in one is in its place, if it is.
    enum mcg_update_reason fault;
  } confirmed[MCG_IMAGE_KIND_COUNT];
};

void mcg_update_state(struct mcg_update_state *state);

#ifdef __cplusplus
}
#endif

#endif
