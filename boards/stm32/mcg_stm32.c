#include "mcgate_stm32.h"

// Slot 0 holds the interface's own address.
#define SPARE_SLOTS 3U
#define ADDRESS_ENABLE (1U << 31)

// The frame filter register has these in the same place on all three.
#define HASH_MULTICAST (1U << 2)
#define PASS_ALL_MULTICAST (1U << 4)
#define HASH_OR_PERFECT (1U << 10)

// Offsets in bytes. Each address is a high word, then a low one.
struct layout {
  uint16_t frame_filter, hash_low, hash_high, first_spare_address;
};
static const struct layout f4 = {0x04, 0x0c, 0x08, 0x48}, h7 = {0x08, 0x10, 0x14, 0x308};

#ifndef MCG_STM32_WRITE
// On F4 and F7 a write can be lost if another follows within four MII clock cycles, which is 1.6 us
// at 10 Mbit/s. A read takes at least two bus cycles.
static void write_register(volatile uint32_t *target, uint32_t value) {
  *target = value;
  for (unsigned turn = 0; turn < 256; turn++)
    (void)*target;
}
#define MCG_STM32_WRITE write_register
#else
// The tests' register model watches each write.
void MCG_STM32_WRITE(volatile uint32_t *target, uint32_t value);
#endif

static volatile uint32_t *at(void *base, unsigned offset) {
  return (volatile uint32_t *)base + offset / sizeof(uint32_t);
}

static unsigned hash(const uint8_t *mac) {
  return mcg_mac_crc_index(mac) ^ 63;
}

static void set_slot(const struct layout *layout, void *base, unsigned slot, const uint8_t *mac) {
  volatile uint32_t *high = at(base, layout->first_spare_address + 8 * slot);
  // The write of the low word is what makes both take effect.
  MCG_STM32_WRITE(high, mac ? ADDRESS_ENABLE | (uint32_t)mac[5] << 8 | mac[4] : 0);
  MCG_STM32_WRITE(high + 1, mac ? (uint32_t)mac[3] << 24 | (uint32_t)mac[2] << 16 |
                                      (uint32_t)mac[1] << 8 | mac[0]
                                : 0);
}

static void set_hash(const struct layout *layout, void *base, uint64_t bits) {
  MCG_STM32_WRITE(at(base, layout->hash_high), (uint32_t)(bits >> 32));
  MCG_STM32_WRITE(at(base, layout->hash_low), (uint32_t)bits);
}

static void set_pass_all(const struct layout *layout, void *base, bool pass) {
  volatile uint32_t *mode = at(base, layout->frame_filter);
  // We never set the one without the other. Firmware that did may want more than IP, such as PTP.
  if ((*mode & (PASS_ALL_MULTICAST | HASH_MULTICAST)) == PASS_ALL_MULTICAST)
    return;
  uint32_t others = *mode & ~PASS_ALL_MULTICAST;
  MCG_STM32_WRITE(mode,
                  others | HASH_MULTICAST | HASH_OR_PERFECT | (pass ? PASS_ALL_MULTICAST : 0));
}

#define FAMILY(name) \
  static void name##_slot(void *base, unsigned slot, const uint8_t *mac) { \
    set_slot(&(name), base, slot, mac); \
  } \
  static void name##_hash(void *base, uint64_t bits) { \
    set_hash(&(name), base, bits); \
  } \
  static void name##_pass_all(void *base, bool pass) { \
    set_pass_all(&(name), base, pass); \
  } \
  const struct mcg_mac_hardware mcg_stm32##name##_mac = {SPARE_SLOTS, name##_slot, hash, \
                                                         name##_hash, name##_pass_all};

FAMILY(f4)
FAMILY(h7)
