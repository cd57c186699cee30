dependencies:
  # From 6.0, this driver is no part of IDF.
  espressif/w5500:
    version: "^2.0.0"
    rules:
      - if: "idf_version >=6.0"
      - if: "$CONFIG{GATEWAY_W5500} == True"
