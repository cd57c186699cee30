set(requires esp_event esp_partition mbedtls)
if(NOT IDF_TARGET STREQUAL "linux")
  list(APPEND requires esp_eth esp_wifi)
endif()
idf_component_register(SRCS mcg_esp32.c mcg_esp32_flash.c mcg_esp32_tasks.c INCLUDE_DIRS .
                       REQUIRES lwip esp_netif PRIV_REQUIRES ${requires})

# A project may link to this folder.
get_filename_component(here "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
# A project's copy holds the host. In the package, the boards share it.
set(root "${here}")
if(NOT EXISTS "${root}/host")
  string(REGEX REPLACE "/boards/esp32/mcgate$" "" root "${here}")
endif()
include("${root}/host/mcgate.cmake")

# One that is left at its default is free to follow the module's.
file(STRINGS "${MCGATE_DIR}/host/core/mcg_options.h" defaults REGEX "^#define MCG_MAX_")
foreach(table INTERFACES GROUPS SOURCES FLOWS RULES ROUTES)
  set(size "${CONFIG_MCGATE_MAX_${table}}")
  if(size AND NOT "#define MCG_MAX_${table} ${size}" IN_LIST defaults)
    target_compile_definitions(${COMPONENT_LIB} PUBLIC MCG_MAX_${table}=${size})
  endif()
endforeach()

separate_arguments(capacities UNIX_COMMAND "${CONFIG_MCGATE_CAPACITIES}")
set(options "")
foreach(option AHEAD_OF_TIME FIXED_MODULE STOCK_DISPATCH UPDATER)
  if(CONFIG_MCGATE_${option})
    list(APPEND options ${option})
  endif()
endforeach()
mcgate_add(${COMPONENT_LIB} WRAP ${options} PROFILE ${CONFIG_MCGATE_PROFILE} CAPACITIES ${capacities})

target_compile_options(${COMPONENT_LIB} PRIVATE "SHELL:-include mcg_esp32_options.h")
target_link_options(${COMPONENT_LIB} INTERFACE -Wl,--wrap=sys_thread_new -Wl,-u,__wrap_sys_thread_new)
if(CONFIG_MCGATE_OWN_HOOK_FILE)
  # esp_netif and OpenThread read that file too.
  _mcgate_at_end(_mcgate_include_everywhere "${here}")
endif()
if(CONFIG_LWIP_IPV6 AND NOT CONFIG_LWIP_HOOK_IP6_INPUT_NONE)
  target_link_options(${COMPONENT_LIB} INTERFACE -Wl,--wrap=lwip_hook_ip6_input
                      -Wl,-u,__wrap_lwip_hook_ip6_input,-u,lwip_hook_ip6_input)
endif()
