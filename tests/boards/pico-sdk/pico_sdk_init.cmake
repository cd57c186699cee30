# Stands in for the Pico SDK, so that the starter builds as it is for the machine that tests it.

macro(pico_sdk_init)
  file(GLOB_RECURSE core "${LWIP_DIR}/src/core/*.c" "${LWIP_DIR}/src/netif/ethernet.c")
  add_library(pico_lwip_core INTERFACE)
  target_sources(pico_lwip_core INTERFACE ${core})
  target_include_directories(pico_lwip_core SYSTEM INTERFACE "${LWIP_DIR}/src/include")
  add_library(pico_lwip INTERFACE)
  target_link_libraries(pico_lwip INTERFACE pico_lwip_core)

  add_library(pico_cyw43_arch_lwip_poll INTERFACE)
  target_sources(pico_cyw43_arch_lwip_poll INTERFACE "${PICO_SDK_PATH}/model.c")
  target_link_libraries(pico_cyw43_arch_lwip_poll INTERFACE pico_lwip)
  add_library(pico_stdlib INTERFACE)
  target_include_directories(pico_stdlib INTERFACE "${PICO_SDK_PATH}"
                             "${PICO_SDK_PATH}/../../../boards/common")
  add_library(hardware_adc INTERFACE)
endmacro()

function(pico_enable_stdio_usb)
endfunction()

function(pico_add_extra_outputs)
endfunction()
