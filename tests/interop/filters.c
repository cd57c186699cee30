// Linux's full-state source filters, which Node cannot reach. Each line is: socket, group, mode,
// sources.

#define _GNU_SOURCE
#include <net/if.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SOCKETS 64
#define MOST_SOURCES 8

static void require(int condition) {
  if (!condition) {
    perror("filters");
    exit(EXIT_FAILURE);
  }
}

static struct sockaddr_storage address_of(const char *text) {
  struct sockaddr_storage address = {0};
  struct addrinfo *found;
  require(getaddrinfo(text, NULL, &(struct addrinfo){.ai_flags = AI_NUMERICHOST}, &found) == 0);
  memcpy(&address, found->ai_addr, found->ai_addrlen);
  freeaddrinfo(found);
  return address;
}

int main(void) {
  int sockets[SOCKETS] = {0};
  for (char line[1024]; fgets(line, sizeof line, stdin);) {
    int *each = &sockets[strtoul(strtok(line, " \n"), NULL, 10) % SOCKETS];
    struct group_source_req first = {if_nametoindex("eth0"), address_of(strtok(NULL, " \n")), {0}};
    int excludes = strcmp(strtok(NULL, " \n"), "exclude") == 0;
    struct sockaddr_storage sources[MOST_SOURCES];
    unsigned count = 0;
    for (const char *word; count < MOST_SOURCES && (word = strtok(NULL, " \n"));)
      sources[count++] = address_of(word);
    int level = first.gsr_group.ss_family == AF_INET ? IPPROTO_IP : IPPROTO_IPV6;
    if (!excludes && count == 0) {
      require(!*each || close(*each) == 0);
      *each = 0;
      continue;
    }
    // A filter needs a join before it.
    if (!*each) {
      *each = socket(first.gsr_group.ss_family, SOCK_DGRAM, 0);
      first.gsr_source = excludes ? first.gsr_source : sources[0];
      require(setsockopt(*each, level, excludes ? MCAST_JOIN_GROUP : MCAST_JOIN_SOURCE_GROUP,
                         &first, excludes ? sizeof(struct group_req) : sizeof first) == 0);
    }
    socklen_t size = level == IPPROTO_IP ? sizeof(struct sockaddr_in) : sizeof(struct sockaddr_in6);
    require(setsourcefilter(*each, first.gsr_interface, (struct sockaddr *)&first.gsr_group, size,
                            excludes ? MCAST_EXCLUDE : MCAST_INCLUDE, count, sources) == 0);
  }
  return 0;
}
