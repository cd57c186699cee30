// An application that knows only lwIP. It takes a command on each line of its input, and prints
// what comes of it, and then "done".
#ifndef APPLICATION_H
#define APPLICATION_H

#include <stdbool.h>

#include "lwip/netif.h"

// The command's next word. It is an error if there is none.
const char *next_word(void);
unsigned next_number(void);
ip_addr_t next_address(void);
struct netif *next_netif(void);
bool is(const char *word, const char *expected);

// Runs the command that waits for this callback, if one does.
void called_back(const char *callback);

// drivers.c
#define NETIFS 8
extern struct netif netifs[NETIFS];
int number_of(const struct netif *netif);
err_t add_netif(struct netif *netif, const char *kind);
void install_filter(struct netif *netif);
void reset_driver(struct netif *netif);
void limit_filter(const struct netif *netif, unsigned slots);
void wrap_output(struct netif *netif);
void receive(struct netif *netif, const char *hex);

// The command `mcgate`. Its file is all that differs: with_mcgate.c or without_mcgate.c.
void control_mcgate(void);

#endif
