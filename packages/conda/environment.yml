# All that building winnow needs, without root. Add openmpi for clusters, and gtest and gmock for the tests.
name: winnow-build
channels: [conda-forge, nodefaults]
dependencies:
  - c-compiler
  - cxx-compiler
  - cmake
  - ninja
  - pkg-config
  - nodejs >=20
  - cli11
  - cpp-httplib
  - eigen
  - fmt
  - libboost-headers
  - libhwy
  - libiconv
  - libsqlite
  - libzip
  - muparser
  - nlohmann_json
  - nlopt
  - pugixml
  - openssl
  - qhull
  - tbb-devel
  - yaml-cpp
  - zlib
