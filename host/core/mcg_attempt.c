#include "mcg_attempt.h"

#include <setjmp.h>
#include <stddef.h>

static jmp_buf *way_out;
static enum mcg_status outcome;

enum mcg_status mcg_attempt(void (*work)(void)) {
  jmp_buf here;
  way_out = &here;
  outcome = MCG_OK;
  if (setjmp(here) == 0)
    work();
  way_out = NULL;
  return outcome;
}

bool mcg_is_attempting(void) {
  return way_out != NULL;
}

_Noreturn void mcg_give_up(enum mcg_status status) {
  outcome = status;
  longjmp(*way_out, 1);
}
