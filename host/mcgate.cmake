# mcgate in a CMake project that has an lwIP of its own. docs/porting.md shows its use.

get_filename_component(MCGATE_DIR "${CMAKE_CURRENT_LIST_DIR}/.." ABSOLUTE)
set(MCGATE_DIR "${MCGATE_DIR}" CACHE INTERNAL "")

function(mcgate_run output)
  find_program(MCGATE_NODE node REQUIRED)
  set(command "${MCGATE_DIR}/build/js/cli/main.js")
  if(NOT EXISTS "${command}")
    message(FATAL_ERROR "mcgate is not built. Run `npm run build` in ${MCGATE_DIR}")
  endif()
  execute_process(COMMAND "${MCGATE_NODE}" "${command}" ${ARGN} OUTPUT_VARIABLE printed
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  set(${output} "${printed}" PARENT_SCOPE)
endfunction()

# Adds the host, wasm3 and a module to a target that can see lwIP's headers and lwipopts.h.
#
#   PROFILE name     the module; gateway by default
#   CAPACITIES ...   options for `mcgate build`, such as --groups 16
#   AHEAD_OF_TIME    compiles the module to C, and leaves wasm3 out
#   FIXED_MODULE     leaves wasm3's compiler out, so that only the built-in module can run
#   STOCK_DISPATCH   runs wasm3's code as wasm3 itself does, and not packed
#   UPDATER          adds the updater, which needs the PSA Crypto API
#   WRAP             has the linker divert lwIP's calls, where its files cannot be left out
function(mcgate_add target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "AHEAD_OF_TIME;FIXED_MODULE;STOCK_DISPATCH;UPDATER;WRAP"
                        "PROFILE" "CAPACITIES")
  if(arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "mcgate_add does not know ${arg_UNPARSED_ARGUMENTS}")
  endif()
  if(NOT arg_PROFILE)
    set(arg_PROFILE gateway)
  endif()
  set(host "${MCGATE_DIR}/host")
  set(out "${CMAKE_CURRENT_BINARY_DIR}/mcgate-${target}")
  set(build build --profile ${arg_PROFILE} ${arg_CAPACITIES} --out "${out}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${MCGATE_DIR}/package.json")

  set(parts core lwip)
  if(arg_UPDATER)
    list(APPEND parts update)
  endif()
  foreach(part ${parts})
    file(GLOB found "${host}/${part}/*.c")
    list(APPEND sources ${found})
    target_include_directories(${target} PUBLIC "${host}/${part}")
  endforeach()

  if(arg_AHEAD_OF_TIME)
    mcgate_run(printed ${build} --aot)
    set(generated "${out}/modules/${arg_PROFILE}.aot.c")
    list(REMOVE_ITEM sources "${host}/core/mcg_wasm3.c")
    target_compile_definitions(${target} PUBLIC MCG_AHEAD_OF_TIME=1)
  else()
    mcgate_run(printed ${build})
    mcgate_run(wasm3 source wasm3)
    set(generated "${out}/modules/${arg_PROFILE}.c")
    target_include_directories(${target} SYSTEM PRIVATE "${wasm3}")
  endif()
  foreach(option FIXED_MODULE STOCK_DISPATCH)
    if(arg_${option})
      target_compile_definitions(${target} PUBLIC MCG_${option}=1)
    endif()
  endforeach()
  # The interpreter is optimised even in a debug build. Warnings in others' code are not ours.
  set_source_files_properties("${host}/core/mcg_executor.c" "${host}/core/mcg_executor_rare.c"
                              TARGET_DIRECTORY ${target} PROPERTIES COMPILE_OPTIONS "-Os")
  set_source_files_properties("${generated}" "${host}/core/mcg_wasm3.c" TARGET_DIRECTORY ${target}
                              PROPERTIES COMPILE_OPTIONS "-w;-Os")
  if(arg_PROFILE MATCHES "^(listener|sensor)$" AND NOT arg_UPDATER)
    target_compile_definitions(${target} PUBLIC MCG_FORWARDING=0)
  endif()

  if(arg_WRAP)
    list(REMOVE_ITEM sources "${host}/lwip/mcg_timeouts.c")
    target_compile_definitions(${target} PRIVATE MCG_WRAP_SEAM)
    set(seam igmp_init igmp_start ip4_input ip6_input)
    foreach(name stop report_groups lookfor_group input tmr joingroup joingroup_netif leavegroup
                 leavegroup_netif)
      list(APPEND seam igmp_${name} mld6_${name})
    endforeach()
    list(TRANSFORM seam PREPEND "-Wl,--wrap=")
    # An archive gives up only what has been asked for by the time the linker reads it.
    target_link_options(${target} PUBLIC ${seam} -Wl,-u,__wrap_igmp_init,-u,__wrap_mld6_stop
                        -Wl,-u,__wrap_ip4_input,-u,__wrap_ip6_input)
  else()
    get_target_property(theirs ${target} SOURCES)
    if(theirs)
      list(FILTER theirs EXCLUDE REGEX "core/(ipv4/igmp|ipv6/mld6|timeouts)\\.c$")
      set_target_properties(${target} PROPERTIES SOURCES "${theirs}")
    endif()
  endif()
  target_sources(${target} PRIVATE ${sources} "${generated}")
endfunction()

# Defines mcg_trusted_key from a P-256 public key in PEM, for the updater.
function(mcgate_trust target key)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${key}")
  mcgate_run(text embed-key "${key}")
  set(file "${CMAKE_CURRENT_BINARY_DIR}/mcgate-${target}/key.c")
  file(CONFIGURE OUTPUT "${file}" CONTENT "${text}\n")
  target_sources(${target} PRIVATE "${file}")
endfunction()
