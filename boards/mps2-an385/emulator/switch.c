// Runs QEMU, and plays the switch on the board's one port: the first link is untagged, and link n
// is VLAN n + 1. The console passes through, and the end of our input ends QEMU.
//
//     switch LINK... -- QEMU ARGUMENTS...

#define _GNU_SOURCE

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "carrier.h"
#include "vlan_tags.h"

#define MOST_LINKS 4
// Where QEMU finds the port. Each frame on it follows its size, in four big-endian bytes.
#define PORT_DESCRIPTOR 9
#define SIZE_BYTES 4
#define LARGEST_FRAME 2047

static struct wire wires[MOST_LINKS];
// The board has one port, so it cannot be told of one link's carrier. A device may still return.
static struct carrier carriers[MOST_LINKS];
static unsigned count;
static int port;
// QEMU writes the console byte by byte, which fills a socket at once and stalls the board. A pipe
// packs them.
static int console[2];

static bool is_ready(int descriptor, short event) {
  return poll(&(struct pollfd){.fd = descriptor, .events = event}, 1, 0) > 0;
}

static void to_board(unsigned link) {
  uint8_t bytes[SIZE_BYTES + VLAN_TAG_SIZE + LARGEST_FRAME] = {0}, *frame = bytes + SIZE_BYTES;
  size_t tag = link ? VLAN_TAG_SIZE : 0,
         size = wire_receive(&wires[link], frame + tag, LARGEST_FRAME - tag);
  // With the tag of one of the board's VLANs, a frame would hop from the first link to another.
  unsigned vlan = vlan_read_tags(frame + tag, size).vlan;
  if (size < VLAN_TAGS_OFFSET || (vlan > 1 && vlan <= MOST_LINKS))
    return;
  memmove(frame, frame + tag, VLAN_TAGS_OFFSET);
  memcpy(frame + VLAN_TAGS_OFFSET, (const uint8_t[]){0x81, 0, 0, (uint8_t)(link + 1)}, tag);
  size += tag;
  bytes[2] = (uint8_t)(size >> 8);
  bytes[3] = (uint8_t)size;
  // A full port drops the frame, as a switch would. Waiting could lock us and QEMU together.
  if (is_ready(port, POLLOUT))
    (void)send(port, bytes, SIZE_BYTES + size, MSG_NOSIGNAL);
}

// False once QEMU has gone.
static bool from_board(void) {
  uint8_t head[SIZE_BYTES], frame[LARGEST_FRAME + 1];
  if (recv(port, head, sizeof head, MSG_WAITALL) != sizeof head)
    return false;
  size_t size = (size_t)head[2] << 8 | head[3];
  if (size > sizeof frame || recv(port, frame, size, MSG_WAITALL) != (ssize_t)size)
    return false;
  size_t tag = size > VLAN_TAGS_OFFSET + VLAN_TAG_SIZE && frame[VLAN_TAGS_OFFSET] == 0x81 &&
                       frame[VLAN_TAGS_OFFSET + 1] == 0
                   ? VLAN_TAG_SIZE
                   : 0;
  unsigned link = tag ? frame[VLAN_TAGS_OFFSET + VLAN_TAG_SIZE - 1] - 1U : 0;
  memmove(frame + tag, frame, VLAN_TAGS_OFFSET);
  if (link < count)
    wire_send(&wires[link], frame + tag, size - tag);
  return true;
}

static pid_t start(char **command) {
  int ends[2];
  if (pipe2(console, O_CLOEXEC) != 0 ||
      socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
    return -1;
  fcntl(console[0], F_SETPIPE_SZ, 1 << 20);
  pid_t child = fork();
  if (child == 0) {
    // A terminal's signals are for the command, which shuts the board down in order.
    setsid();
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (dup2(console[1], STDOUT_FILENO) >= 0 &&
        dup2(dup(ends[1]), PORT_DESCRIPTOR) == PORT_DESCRIPTOR)
      execvp(command[0], command);
    perror(command[0]);
    _exit(1);
  }
  if (child > 0) {
    port = ends[0];
    close(ends[1]);
  }
  return child;
}

static bool pass_console(void) {
  char bytes[4096];
  ssize_t size = read(console[0], bytes, sizeof bytes);
  return size > 0 && write(STDOUT_FILENO, bytes, (size_t)size) == size;
}

// False if QEMU went first.
static bool relay(void) {
  enum { PORT, INPUT, OUTPUT, WIRES, NEWS = WIRES + MOST_LINKS };
  for (;;) {
    bool has_room = is_ready(STDOUT_FILENO, POLLOUT);
    struct pollfd waiting[NEWS + MOST_LINKS] = {
        [PORT] = {.fd = port, .events = POLLIN},
        [INPUT] = {.fd = STDIN_FILENO, .events = POLLRDHUP},
        [OUTPUT] = {.fd = has_room ? console[0] : STDOUT_FILENO,
                    .events = has_room ? POLLIN : POLLOUT}};
    for (unsigned link = 0; link < MOST_LINKS; link++) {
      waiting[WIRES + link] =
          (struct pollfd){link < count ? wires[link].descriptor : -1, POLLIN, 0};
      waiting[NEWS + link] = (struct pollfd){link < count ? carriers[link].news : -1, POLLIN, 0};
    }
    poll(waiting, NEWS + MOST_LINKS, -1);
    if (waiting[PORT].revents && !from_board())
      return false;
    if (waiting[OUTPUT].revents && has_room && !pass_console())
      return false;
    if (waiting[INPUT].revents && !waiting[PORT].revents)
      return true;
    for (unsigned link = 0; link < count; link++) {
      if (waiting[NEWS + link].revents || (waiting[WIRES + link].revents & POLLERR))
        carrier_follow(&carriers[link], &wires[link]);
      if (waiting[WIRES + link].revents)
        to_board(link);
    }
  }
}

int main(int argument_count, char **arguments) {
  (void)argument_count;
  (void)signal(SIGINT, SIG_IGN);
  (void)signal(SIGTERM, SIG_IGN);
  for (arguments++; *arguments && strcmp(*arguments, "--") != 0 && count < MOST_LINKS;
       arguments++, count++) {
    if (!wire_open(&wires[count], *arguments) || !carrier_watch(&carriers[count], &wires[count])) {
      (void)fprintf(stderr, "mcgate: cannot open %s: %s\n", *arguments, strerror(errno));
      return 1;
    }
  }
  pid_t child = *arguments && arguments[1] ? start(arguments + 1) : -1;
  if (child < 0)
    return 1;
  bool was_asked = relay();
  kill(child, SIGKILL);
  waitpid(child, NULL, 0);
  return !was_asked;
}
