#include "application.h"

void control_mcgate(void) {}
