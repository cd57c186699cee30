/* lwIP's defaults suit a hosted compiler. */
#include <stdlib.h>
