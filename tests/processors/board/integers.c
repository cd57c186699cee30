// What GCC expects of libgcc, which Debian builds for an Xtensa without windows. Each does without
// the operation that it stands for.

#include <stdbool.h>
#include <stdint.h>

union halves {
  uint64_t whole;
  struct {
    uint32_t low, high;
  };
};

static uint64_t shifted_left(uint64_t value) {
  return value + value;
}

static uint64_t shifted_right(uint64_t value) {
  union halves old = {value};
  return (union halves){.low = old.low >> 1 | old.high << 31, .high = old.high >> 1}.whole;
}

uint64_t __ashldi3(uint64_t value, int count) {
  for (; count > 0; count--)
    value = shifted_left(value);
  return value;
}

uint64_t __lshrdi3(uint64_t value, int count) {
  for (; count > 0; count--)
    value = shifted_right(value);
  return value;
}

int64_t __ashrdi3(int64_t value, int count) {
  return (int64_t)(value < 0 ? ~__lshrdi3(~(uint64_t)value, count)
                             : __lshrdi3((uint64_t)value, count));
}

uint64_t __umulsidi3(uint32_t a, uint32_t b) {
  uint32_t a_low = a & 0xffff, a_high = a >> 16, b_low = b & 0xffff, b_high = b >> 16;
  uint32_t first = a_high * b_low + (a_low * b_low >> 16);
  uint32_t second = a_low * b_high + (first & 0xffff);
  return (union halves){.low = a * b, .high = a_high * b_high + (first >> 16) + (second >> 16)}
      .whole;
}

// Long division: the quotient's bits enter `value` as its own leave for the remainder.
static uint64_t divide(uint64_t value, uint64_t divisor, bool wants_remainder) {
  uint64_t remainder = 0;
  for (int bit = 0; bit < 64; bit++) {
    remainder = shifted_left(remainder) + (value > INT64_MAX);
    value = shifted_left(value);
    if (remainder >= divisor) {
      remainder -= divisor;
      value++;
    }
  }
  return wants_remainder ? remainder : value;
}

uint64_t __udivdi3(uint64_t value, uint64_t divisor) {
  return divide(value, divisor, false);
}

uint64_t __umoddi3(uint64_t value, uint64_t divisor) {
  return divide(value, divisor, true);
}

static uint64_t magnitude(int64_t value) {
  return value < 0 ? -(uint64_t)value : (uint64_t)value;
}

int64_t __divdi3(int64_t value, int64_t divisor) {
  uint64_t quotient = __udivdi3(magnitude(value), magnitude(divisor));
  return (int64_t)((value < 0) != (divisor < 0) ? -quotient : quotient);
}

int64_t __moddi3(int64_t value, int64_t divisor) {
  uint64_t remainder = __umoddi3(magnitude(value), magnitude(divisor));
  return (int64_t)(value < 0 ? -remainder : remainder);
}

int __popcountdi2(uint64_t value) {
  int count = 0;
  for (; value != 0; value = shifted_right(value))
    count += (int)(value & 1);
  return count;
}

int __popcountsi2(uint32_t value) {
  return __popcountdi2(value);
}

int __ctzdi2(uint64_t value) {
  return __popcountdi2(~value & (value - 1));
}

uint32_t __bswapsi2(uint32_t value) {
  volatile uint32_t swapped = 0;
  for (int byte = 0; byte < 4; byte++, value >>= 8)
    swapped = swapped << 8 | (value & 0xff);
  return swapped;
}
