# Turns a public key into C without Node.

# The bytes that base64 digits stand for, as a list of numbers.
function(_mcgate_decode_base64 result text)
  set(bytes "")
  set(bits 0)
  set(count 0)
  string(REGEX MATCHALL "." digits "${text}")
  foreach(digit IN LISTS digits)
    string(FIND "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/" ${digit} value)
    math(EXPR bits "(${bits} & 255) << 6 | ${value}")
    math(EXPR count "${count} + 6")
    if(count GREATER_EQUAL 8)
      math(EXPR count "${count} - 8")
      math(EXPR byte "${bits} >> ${count} & 255")
      list(APPEND bytes ${byte})
    endif()
  endforeach()
  set(${result} "${bytes}" PARENT_SCOPE)
endfunction()

# As `mcgate embed-key`, for a key as keygen and OpenSSL write it. For any other file it gives "".
function(_mcgate_embed_key result path)
  set(${result} "" PARENT_SCOPE)
  if(NOT EXISTS "${path}")
    message(FATAL_ERROR "There is no key ${path}. `mcgate keygen` makes one.")
  endif()
  file(READ "${path}" pem LIMIT 4096)
  string(REGEX REPLACE "[ \t\r\n]" "" pem "${pem}")
  # RFC 5480's header for P-256, and the 4 that begins an uncompressed point.
  set(header "MFkwEwYHKoZIzj0CAQYIKoZIzj0DAQcDQgAE")
  string(REPEAT "[A-Za-z0-9+/]" 86 coordinates)
  if(pem MATCHES "^[^-]*-----BEGINPUBLICKEY-----${header}(${coordinates})==-----ENDPUBLICKEY-----$")
    _mcgate_decode_base64(bytes "${CMAKE_MATCH_1}")
    list(JOIN bytes "," bytes)
    set(${result} "#include <stddef.h>
_Alignas(4) const unsigned char mcg_trusted_key[] = {4,${bytes}};
const size_t mcg_trusted_key_size = 65;" PARENT_SCOPE)
  endif()
endfunction()
