#include "lan9118.h"

#include <string.h>

#include "lwip/prot/ethernet.h"

#include "hardware.h"

#define REGISTER(offset) (*(volatile uint32_t *)(0x40200000U + (offset)))
#define RX_DATA REGISTER(0x00)
#define TX_DATA REGISTER(0x20)
#define RX_STATUS REGISTER(0x40)
#define TX_STATUS REGISTER(0x48)
#define IRQ_CFG REGISTER(0x54)
#define INT_STS REGISTER(0x58)
#define INT_EN REGISTER(0x5c)
#define BYTE_TEST REGISTER(0x64)
#define TX_CFG REGISTER(0x70)
#define HW_CFG REGISTER(0x74)
#define RX_FIFO_INF REGISTER(0x7c)
#define TX_FIFO_INF REGISTER(0x80)
#define PMT_CTRL REGISTER(0x84)
#define MAC_CSR_CMD REGISTER(0xa4)
#define MAC_CSR_DATA REGISTER(0xa8)

#define SOFT_RESET 1U
#define READY 1U
#define TX_ON 2U
#define IRQ_PUSH_PULL_HIGH 0x111U
#define RX_STATUS_LEVEL 8U
#define CSR_BUSY (1U << 31)
#define CSR_READ (1U << 30)
#define RX_ERROR (1U << 15)
#define FIRST_SEGMENT (1U << 13)
#define LAST_SEGMENT (1U << 12)

enum mac_register { MAC_CR = 1, HASHH = 4, HASHL, MII_ACC, MII_DATA, VLAN1 = 9 };

#define RX_ENABLE (1U << 2)
#define TX_ENABLE (1U << 3)
#define HASH_FILTER (1U << 13)
#define HASH_ONLY (1U << 15)
#define PASS_ALL_MULTICAST (1U << 19)
#define FULL_DUPLEX (1U << 20)

// The internal PHY is at address 1.
#define MII_READ(number) (1U << 11 | (number) << 6 | MII_BUSY)
#define MII_BUSY 1U
#define PHY_STATUS 1U
#define LINK_UP 4U

#define ADDRESSES_SIZE (2 * ETH_HWADDR_LEN)
#define CRC_SIZE 4U
// Ten milliseconds send all that the FIFO holds.
#define TX_PATIENCE (10 * TICKS_PER_MILLISECOND)

static uint32_t received;

// The watchdog ends any wait for a controller that has died.
static void run_csr(uint32_t command) {
  MAC_CSR_CMD = CSR_BUSY | command;
  while (MAC_CSR_CMD & CSR_BUSY)
    continue;
}

static uint32_t mac_read(enum mac_register number) {
  run_csr(CSR_READ | number);
  return MAC_CSR_DATA;
}

static void mac_write(enum mac_register number, uint32_t value) {
  MAC_CSR_DATA = value;
  run_csr(number);
}

static void set_hash(void *unused, uint64_t bits) {
  (void)unused;
  mac_write(HASHH, (uint32_t)(bits >> 32));
  mac_write(HASHL, (uint32_t)bits);
}

// Promiscuous mode, in which the controller starts, is off either way.
static void set_pass_all(void *unused, bool pass) {
  (void)unused;
  mac_write(MAC_CR, RX_ENABLE | TX_ENABLE | FULL_DUPLEX | HASH_FILTER | HASH_ONLY |
                        (pass ? PASS_ALL_MULTICAST : 0));
}

static const struct mcg_mac_hardware hardware = {
    .hash = mcg_mac_crc_index, .set_hash = set_hash, .set_pass_all = set_pass_all};
struct mcg_mac_filter lan9118_filter = {.hardware = &hardware};

bool lan9118_init(void) {
  if (BYTE_TEST != 0x87654321)
    return false;
  HW_CFG = SOFT_RESET;
  while ((HW_CFG & SOFT_RESET) || !(PMT_CTRL & READY))
    continue;
  // A tagged frame may be four bytes longer.
  mac_write(VLAN1, ETHTYPE_VLAN);
  TX_CFG = TX_ON;
  INT_EN = RX_STATUS_LEVEL;
  IRQ_CFG = IRQ_PUSH_PULL_HIGH;
  interrupt_enable(ETHERNET_INTERRUPT);
  return true;
}

bool lan9118_has_link(void) {
  mac_write(MII_ACC, MII_READ(PHY_STATUS));
  while (mac_read(MII_ACC) & MII_BUSY)
    continue;
  return mac_read(MII_DATA) & LINK_UP;
}

bool lan9118_has_frame(void) {
  INT_STS = RX_STATUS_LEVEL;
  return RX_FIFO_INF >> 16 & 0xff;
}

uint32_t lan9118_received(void) {
  return received;
}

struct pbuf *lan9118_receive(void) {
  uint32_t status = RX_STATUS, size = status >> 16 & 0x3fff, words = (size + 3) / 4;
  bool is_sound = !(status & RX_ERROR) && size >= SIZEOF_ETH_HDR + CRC_SIZE;
  struct pbuf *p = is_sound ? pbuf_alloc(PBUF_RAW, (uint16_t)(size - CRC_SIZE), PBUF_POOL) : NULL;
  received++;
  // The pool's buffers are whole words.
  for (struct pbuf *piece = p; piece; piece = piece->next) {
    for (uint32_t *word = piece->payload, left = (piece->len + 3U) / 4; left > 0; left--, words--)
      *word++ = RX_DATA;
  }
  for (; words > 0; words--)
    (void)RX_DATA;
  return p;
}

static void write_segment(const uint8_t *bytes, uint32_t size, uint32_t flags,
                          uint32_t frame_size) {
  TX_DATA = flags | size;
  TX_DATA = frame_size;
  for (uint32_t offset = 0, word = 0; offset < size; offset += 4) {
    if (size - offset >= 4)
      memcpy(&word, bytes + offset, 4);
    else
      memcpy(&word, bytes + offset, size - offset);
    TX_DATA = word;
  }
}

bool lan9118_send(const struct pbuf *p, uint16_t vlan) {
  const uint8_t tag[] = {ETHTYPE_VLAN >> 8, ETHTYPE_VLAN & 0xff, (uint8_t)(vlan >> 8),
                         (uint8_t)vlan};
  uint32_t size = p->tot_len + (vlan ? sizeof tag : 0);
  // Each segment takes two command words, and up to one of padding.
  uint32_t needed = size + 12U * (pbuf_clen(p) + 2U);
  for (uint32_t start = clock_ticks(); (TX_FIFO_INF & 0xffff) < needed;) {
    if (clock_ticks() - start > TX_PATIENCE)
      return false;
  }
  write_segment(p->payload, ADDRESSES_SIZE, FIRST_SEGMENT, size);
  if (vlan)
    write_segment(tag, sizeof tag, 0, size);
  for (uint32_t skipped = ADDRESSES_SIZE; p; p = p->next, skipped = 0) {
    if (p->len > skipped)
      write_segment((const uint8_t *)p->payload + skipped, p->len - skipped,
                    p->len == p->tot_len ? LAST_SEGMENT : 0, size);
  }
  while (TX_FIFO_INF >> 16 & 0xff)
    (void)TX_STATUS;
  return true;
}
