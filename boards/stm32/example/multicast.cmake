# Include this at the end of the project's CMakeLists.txt.
include("${CMAKE_CURRENT_LIST_DIR}/../../../host/mcgate.cmake")

# CubeMX writes its lists of files afresh each time, so the linker does the replacing.
mcgate_add(${CMAKE_PROJECT_NAME} WRAP PROFILE listener)
target_sources(${CMAKE_PROJECT_NAME} PRIVATE "${CMAKE_CURRENT_LIST_DIR}/multicast.c"
               "${MCGATE_DIR}/boards/stm32/mcg_stm32.c")
target_include_directories(${CMAKE_PROJECT_NAME} PRIVATE "${MCGATE_DIR}/boards/stm32")
# lwIP is compiled in a target of its own, and needs the hooks' header.
foreach(target LwIP stm32cubemx)
  if(TARGET ${target})
    set_property(TARGET ${target} APPEND PROPERTY INCLUDE_DIRECTORIES "${MCGATE_DIR}/host/lwip")
  endif()
endforeach()
