# A Pico W that publishes its temperature while someone listens.
cmake_minimum_required(VERSION 3.22)

set(PICO_SDK_PATH "$ENV{PICO_SDK_PATH}" CACHE PATH "The Raspberry Pi Pico SDK")
set(PICO_BOARD pico_w CACHE STRING "A board with a CYW43439")
set(WIFI_SSID "" CACHE STRING "The network to join")
set(WIFI_PASSWORD "" CACHE STRING "Its WPA2 passphrase, or nothing for an open network")
set(SENSOR_GROUP 232.1.1.1 CACHE STRING "Where readings go: in 232.0.0.0/8 or ff3x::/32")

if(NOT EXISTS "${PICO_SDK_PATH}/pico_sdk_init.cmake")
  message(FATAL_ERROR "Name the Pico SDK's folder with -DPICO_SDK_PATH=...")
endif()
if(WIFI_SSID STREQUAL "")
  message(FATAL_ERROR "Name the network with -DWIFI_SSID=... -DWIFI_PASSWORD=...")
endif()

include("${PICO_SDK_PATH}/pico_sdk_init.cmake")
project(sensor C CXX ASM)
pico_sdk_init()
if(NOT TARGET pico_cyw43_arch_lwip_poll)
  message(FATAL_ERROR "The SDK lacks lib/cyw43-driver or lib/lwip, or ${PICO_BOARD} has no Wi-Fi. "
                      "In a clone of the SDK, run `git submodule update --init`")
endif()

include(mcgate/host/mcgate.cmake)
mcgate_add(pico_lwip PROFILE sensor FIXED_MODULE)

add_executable(sensor main.c sensor.c)
target_include_directories(sensor PRIVATE . "${CMAKE_CURRENT_BINARY_DIR}/generated")
# With polling, lwIP and the module run from main's loop and never in an interrupt.
target_link_libraries(sensor pico_cyw43_arch_lwip_poll pico_stdlib hardware_adc)
# The SDK's default of 2 KiB is too little. With the guard, an overflow is a fault.
target_compile_definitions(sensor PRIVATE PICO_STACK_SIZE=4096 PICO_USE_STACK_GUARDS=1)

# Each byte becomes an escape, so that a passphrase may hold any character.
set(settings "")
foreach(name WIFI_SSID WIFI_PASSWORD SENSOR_GROUP)
  string(HEX "${${name}}" digits)
  string(REGEX REPLACE ".." "\\\\x\\0" escaped "${digits}")
  string(APPEND settings "#define ${name} \"${escaped}\"\n")
endforeach()
file(CONFIGURE OUTPUT generated/settings.h CONTENT "${settings}")

pico_enable_stdio_usb(sensor 1)
pico_add_extra_outputs(sensor)
