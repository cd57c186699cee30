# mcgate in an lwIP project of one's own. It runs on the machine that builds it.
cmake_minimum_required(VERSION 3.22)
project(listener C)

include(mcgate/host/mcgate.cmake)

# Your lwIP takes this one's place. Without LWIP_DIR, the mcgate command fetches one.
if(NOT LWIP_DIR)
  mcgate_run(LWIP_DIR source lwip-2.2.1)
endif()
file(GLOB_RECURSE lwip_sources "${LWIP_DIR}/src/core/*.c" "${LWIP_DIR}/src/netif/ethernet.c")
add_library(lwip STATIC ${lwip_sources})
target_include_directories(lwip PUBLIC . "${LWIP_DIR}/src/include")

set(MCGATE_OPTIONS PROFILE listener CACHE STRING "For mcgate_add")
mcgate_add(lwip ${MCGATE_OPTIONS})

add_executable(listener main.c)
target_link_libraries(listener lwip)
