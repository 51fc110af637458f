# The program and the Python package, for rattler-build: scripts/package conda
package:
  name: winnow
  version: 0.1.0

source:
  path: ../..

build:
  number: 0
  script:
    - export CCACHE_DIR="${{ env.get('CCACHE_DIR', default='$PWD/.ccache') }}"
    - cmake -S . -B build-conda -G Ninja $CMAKE_ARGS -DCMAKE_INSTALL_PREFIX="$PREFIX" -DWINNOW_TESTS=OFF
    - cmake --build build-conda --parallel "$CPU_COUNT" -- -k 0
    - cmake --install build-conda --strip
    - WINNOW_PROGRAM="$PREFIX/bin/winnow" "$PYTHON" -m pip install --no-deps --no-index packages/python

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - ${{ stdlib('c') }}
    - ccache
    - cmake
    - ninja
    - nodejs
    - pkg-config
  host:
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
    - pip
    - python
    - qhull
    - tbb-devel
    - yaml-cpp
    - zlib
    - zstd
  run:
    - cloudpickle
    - nodejs >=20  # saves the figures, since conda-forge has no small JavaScriptCore
    - pandas
    - python
    - tqdm

tests:
  - script:
      - winnow run configs/sine.yaml --out sine
      - test -s sine/report.html
      - test -s sine/figures/.made
      - python -c "import winnow; print(winnow.load('sine').summary['status'])"

about:
  summary: Calibrates and explores slow, stochastic simulators
  description: Its owner has chosen no licence, and no author is named.
  license: LicenseRef-No-Licence-Chosen
