// A node as a Linux process. The mcgate command starts it, and talks to it over standard streams.

#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

#include "lwip/sys.h"
#include "lwip/timeouts.h"

#include "hosted.h"
#include "links.h"

uint32_t sys_now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (uint32_t)(time.tv_sec * 1000 + time.tv_nsec / 1000000);
}

uint32_t board_random(void) {
  uint32_t value;
  if (getrandom(&value, sizeof value, 0) != sizeof value)
    board_panic("no random numbers");
  return value;
}

bool board_is_healthy(void *unused) {
  (void)unused;
  return true;
}

enum mcg_status board_command(const struct mcg_record *record) {
  switch (record->kind) {
  case MCG_CONSOLE_MODULE:
    return hosted_run(record);
  case MCG_CONSOLE_SHUT_DOWN:
    // The end of our input follows, and does it.
    return MCG_OK;
  default:
    return MCG_ERR_UNSUPPORTED;
  }
}

// False once the command has closed our input.
static bool wait_and_receive(void) {
  enum { INPUT = MCG_MAX_INTERFACES * LINK_WAITS };
  struct pollfd waiting[INPUT + 1] = {[INPUT] = {.fd = STDIN_FILENO, .events = POLLIN}};
  for (size_t interface = 0; interface < MCG_MAX_INTERFACES; interface++)
    link_prepare((unsigned)interface, &waiting[interface * LINK_WAITS]);
  if (poll(waiting, LWIP_ARRAYSIZE(waiting), (int)LWIP_MIN(sys_timeouts_sleeptime(), INT_MAX)) <= 0)
    return true;
  bool goes_on = !waiting[INPUT].revents || hosted_read();
  // After the input, so that a link that it has just added starts with its true carrier.
  for (size_t interface = 0; interface < MCG_MAX_INTERFACES; interface++)
    link_serve((unsigned)interface, &waiting[interface * LINK_WAITS]);
  return goes_on;
}

int main(void) {
  // A terminal signals the whole group. It is the command that shuts us down, in order.
  (void)signal(SIGINT, SIG_IGN);
  (void)signal(SIGTERM, SIG_IGN);
  (void)signal(SIGPIPE, SIG_IGN);
  console_least_stamp = (uint32_t)time(NULL);
  hosted_init();
  do {
    sys_check_timeouts();
    console_poll();
  } while (fflush(stdout) == 0 && wait_and_receive());
  console_shut_down();
  return 0;
}
