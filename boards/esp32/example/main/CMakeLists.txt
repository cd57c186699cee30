idf_component_register(SRCS main.c PRIV_REQUIRES mcgate esp_eth esp_wifi nvs_flash)

# `mcgate keygen release`, in the project's folder, makes the key whose images the gateway takes.
mcgate_trust(${COMPONENT_LIB} "${PROJECT_DIR}/release.pub")
