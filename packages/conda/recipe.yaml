# For rattler-build: scripts/package conda. The program needs no Python and the Python package is not
# compiled, so one build serves every version of Python.
recipe:
  name: winnow
  version: 0.1.0

source:
  path: ../..

outputs:
  - package:
      name: winnow-program
    build:
      script:
        - export CCACHE_DIR="${{ env.get('CCACHE_DIR', default='$PWD/.ccache') }}"
        - cmake -S . -B build-conda -G Ninja $CMAKE_ARGS -DCMAKE_INSTALL_PREFIX="$PREFIX" -DWINNOW_TESTS=OFF
        - cmake --build build-conda --parallel "$CPU_COUNT" -- -k 0
        - cmake --install build-conda --strip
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
        - qhull
        - tbb-devel
        - yaml-cpp
        - zlib
        - zstd
      run:
        - nodejs >=20  # saves the figures, since conda-forge has no small JavaScriptCore
    tests:
      - script:
          - winnow run configs/sine.yaml --out sine
          - test -s sine/report.html
          - test -s sine/figures/.made
    about:
      license_file: build-conda/notices.txt

  - package:
      name: winnow
    build:
      noarch: python
      script:
        - WINNOW_PROGRAM=true "$PYTHON" -m pip install --no-deps --no-index --no-build-isolation packages/python
    requirements:
      host:
        - pip
        - python >=3.11
      run:
        - ${{ pin_subpackage('winnow-program', upper_bound='x.x.x') }}
        - cloudpickle
        - pandas
        - python >=3.11  # the oldest for which conda-forge builds NLopt
        - tqdm
    tests:
      - python:
          imports: [winnow]
          pip_check: false
          python_version: ["3.11.*", "3.14.*"]

about:
  summary: Calibrates and explores slow, stochastic simulators
  description: Its owner has chosen no licence, and no author is named.
  license: LicenseRef-No-Licence-Chosen
