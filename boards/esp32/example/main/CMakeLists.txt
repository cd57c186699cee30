if(CONFIG_GATEWAY_STATION)
  set(uplink station.c)
else()
  set(uplink ethernet.c)
endif()
idf_component_register(SRCS main.c access_point.c ${uplink}
                       PRIV_REQUIRES mcgate bootloader_support esp_driver_gpio esp_driver_spi esp_eth
                                     esp_timer esp_wifi nvs_flash)

# `mcgate keygen release`, in the project's folder, makes the key whose images the gateway takes.
if(CONFIG_MCGATE_UPDATER)
  mcgate_trust(${COMPONENT_LIB} "${PROJECT_DIR}/release.pub")
endif()
