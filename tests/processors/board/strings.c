// Debian's C library for Xtensa is built for a core without windows, so we bring what is needed.

#include <stdint.h>
#include <string.h>

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

// `volatile` keeps the compiler from turning these loops into calls of themselves.
void *memset(void *to, int value, size_t size) {
  for (volatile uint8_t *byte = to; size > 0; size--)
    *byte++ = (uint8_t)value;
  return to;
}

void *memmove(void *to, const void *from, size_t size) {
  for (size_t done = 0; done < size; done++) {
    size_t at = (uintptr_t)to < (uintptr_t)from ? done : size - 1 - done;
    ((volatile uint8_t *)to)[at] = ((const uint8_t *)from)[at];
  }
  return to;
}

void *memcpy(void *to, const void *from, size_t size) __attribute__((alias("memmove")));

int memcmp(const void *first, const void *second, size_t size) {
  const uint8_t *a = first, *b = second;
  for (; size > 0 && *a == *b; size--)
    a++, b++;
  return size > 0 ? *a - *b : 0;
}

size_t strlen(const char *text) {
  size_t length = 0;
  while (((const volatile char *)text)[length])
    length++;
  return length;
}

int strncmp(const char *a, const char *b, size_t size) {
  for (; size > 0 && *a && *a == *b; size--)
    a++, b++;
  return size > 0 ? (uint8_t)*a - (uint8_t)*b : 0;
}

int strcmp(const char *a, const char *b) {
  return strncmp(a, b, INT32_MAX);
}

char *strchr(const char *text, int character) {
  while (*text && *text != (char)character)
    text++;
  return *text == (char)character ? (char *)text : NULL;
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
