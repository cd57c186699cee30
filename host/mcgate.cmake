# mcgate in a CMake project that has an lwIP of its own. docs/porting.md shows its use.
#
# A function sees its caller's variables, and the cache's where one is unset. So each variable
# here is given a value, if only "", before it is read.

cmake_policy(VERSION 3.19)

get_filename_component(MCGATE_DIR "${CMAKE_CURRENT_LIST_DIR}/.." ABSOLUTE)
set(MCGATE_DIR "${MCGATE_DIR}" CACHE INTERNAL "")

include("${CMAKE_CURRENT_LIST_DIR}/cmake/targets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/cmake/capacities.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/cmake/seam.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/cmake/command.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/cmake/key.cmake")

function(mcgate_run output)
  list(JOIN ARGN " " words)
  _mcgate_run_for("`mcgate ${words}`" printed ${ARGN})
  set(${output} "${printed}" PARENT_SCOPE)
endfunction()

# Adds the host, wasm3 and a module to a target that can see lwIP's headers and lwipopts.h. If that
# is an INTERFACE or IMPORTED library, each target that links it compiles them.
#
#   PROFILE name     the module; gateway by default
#   CAPACITIES ...   options for `mcgate build`, such as --groups 16
#   AHEAD_OF_TIME    compiles the module to C, and leaves wasm3 out
#   FIXED_MODULE     leaves wasm3's compiler out, so that only the built-in module can run
#   STOCK_DISPATCH   runs wasm3's code as wasm3 itself does, and not packed
#   UPDATER          adds the updater, which needs the PSA Crypto API
#   WRAP             has the linker divert lwIP's calls, where its files cannot be left out
function(mcgate_add target)
  cmake_parse_arguments(PARSE_ARGV 1 mcgate "AHEAD_OF_TIME;FIXED_MODULE;STOCK_DISPATCH;UPDATER;WRAP"
                        "PROFILE" "CAPACITIES")
  if(mcgate_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "mcgate_add does not know ${mcgate_UNPARSED_ARGUMENTS}")
  endif()
  set(profile gateway)
  if(mcgate_PROFILE)
    set(profile ${mcgate_PROFILE})
  endif()
  _mcgate_resolve(target "${target}")
  _mcgate_scopes(private public ${target})
  set(host "${CMAKE_CURRENT_FUNCTION_LIST_DIR}")
  _mcgate_output_folder(out ${target})
  _mcgate_copied_release(is_copy)

  set(parts core lwip)
  if(mcgate_UPDATER)
    list(APPEND parts update)
  endif()
  set(sources "")
  foreach(part IN LISTS parts)
    file(GLOB found "${host}/${part}/*.c")
    list(APPEND sources ${found})
    # The headers are C11, whatever the warnings of the files that include them.
    target_include_directories(${target} SYSTEM ${public} "${host}/${part}")
  endforeach()

  set(form "")
  if(mcgate_AHEAD_OF_TIME)
    set(form --aot)
    set(module "${out}/modules/${profile}.aot.c")
    list(REMOVE_ITEM sources "${host}/core/mcg_wasm3.c")
  else()
    set(module "${out}/modules/${profile}.c")
    set(wasm3 "${MCGATE_DIR}/wasm3")
    if(NOT is_copy)
      mcgate_run(wasm3 source wasm3)
    endif()
    target_include_directories(${target} SYSTEM ${private} "${wasm3}")
  endif()
  foreach(option AHEAD_OF_TIME FIXED_MODULE STOCK_DISPATCH)
    if(mcgate_${option})
      target_compile_definitions(${target} ${public} MCG_${option}=1)
    endif()
  endforeach()
  if(profile MATCHES "^(listener|sensor)$" AND NOT mcgate_UPDATER)
    target_compile_definitions(${target} ${public} MCG_FORWARDING=0)
  endif()

  if(mcgate_WRAP)
    list(REMOVE_ITEM sources "${host}/lwip/mcg_timeouts.c")
    _mcgate_wrap(${target})
  else()
    _mcgate_replace(${target})
  endif()
  target_sources(${target} ${private} ${sources} "${module}")

  _mcgate_use_own_flags(${sources} "${module}")
  # The interpreter is optimised even in a debug build.
  file(GLOB interpreter "${host}/core/mcg_executor*.c" "${host}/core/mcg_wasm3.c")
  _mcgate_at_end(_mcgate_compile_with -Os "${interpreter};${module}")
  _mcgate_at_end(_mcgate_include_everywhere "${host}/lwip")
  _mcgate_at_end(_mcgate_build_module ${target} ${profile} "${out}" "${form}" "${mcgate_CAPACITIES}")
endfunction()

# Defines mcg_trusted_key from a P-256 public key in PEM, for the updater.
function(mcgate_trust target key)
  _mcgate_resolve(target "${target}")
  _mcgate_scopes(private public ${target})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${key}")
  _mcgate_copied_release(is_copy)
  set(text "")
  if(is_copy)
    get_filename_component(key "${key}" ABSOLUTE)
    _mcgate_embed_key(text "${key}")
  endif()
  if(text STREQUAL "")
    _mcgate_run_for("${key}, which is not a P-256 public key in plain PEM" text embed-key "${key}")
  endif()
  _mcgate_output_folder(out ${target})
  file(CONFIGURE OUTPUT "${out}/key.c" CONTENT "${text}\n")
  target_sources(${target} ${private} "${out}/key.c")
  _mcgate_use_own_flags("${out}/key.c")
endfunction()

# The project's warnings and language standard are for its own code. GCC prints the notes of
# -Wc++-compat even under -w.
function(_mcgate_use_own_flags)
  _mcgate_at_end(_mcgate_compile_with "-std=gnu11;-w;-Wno-c++-compat" "${ARGN}")
endfunction()

function(_mcgate_output_folder result target)
  string(REPLACE "::" "-" name ${target})
  set(${result} "${CMAKE_CURRENT_BINARY_DIR}/mcgate-${name}" PARENT_SCOPE)
endfunction()
