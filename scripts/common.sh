# Shared by the scripts: where the project is, and installing what is missing.
# shellcheck shell=bash

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)

page=$root/framework/report/web
preset=${WINNOW_PRESET:-release}
build=$root/build-$preset
build=${build%-release}

build_packages=(g++ cmake ninja-build ccache pkg-config libboost-dev libeigen3-dev libtbb-dev
  libyaml-cpp-dev libsqlite3-dev libcli11-dev libfmt-dev nlohmann-json3-dev libnlopt-dev
  libmuparser-dev libhwy-dev libqhull-dev libcpp-httplib-dev libjavascriptcoregtk-4.1-dev zlib1g-dev
  libgtest-dev libgmock-dev)
# Any npm will do, and Debian's would clash with one from elsewhere.
command -v npm >/dev/null || build_packages+=(npm ca-certificates)
# shellcheck disable=SC2034
test_packages=(make clang chromium locales libopenmpi-dev openmpi-bin python3 python3-jsonschema
  python3-yaml r-base-core)

say() { echo "$*" >&2; }

install_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    [ -f "$build/build.ninja" ] ||
      say "There is no apt here. If the build fails, install your system's equivalents of: $*"
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  if [ "$(id -u)" -ne 0 ]; then
    if ! command -v sudo >/dev/null; then
      say "Packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}"
      exit 1
    fi
    as_root=(sudo)
  fi
  say "Installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq >&2 || say "Could not update the package lists; trying the old ones."
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    -o DPkg::Lock::Timeout=300 "${missing[@]}" >&2
}

# The page's linters and its browser driver. The build installs its own libraries elsewhere.
install_page_tools() {
  [ "$page/node_modules/.package-lock.json" -nt "$page/package-lock.json" ] ||
    npm --prefix "$page" ci --ignore-scripts --no-audit --no-fund --loglevel=error >&2
}

# Builds the named targets, or the program and its plugins. It prints only to standard error.
build() {
  install_packages "${build_packages[@]}"
  local flags
  read -ra flags <<<"${WINNOW_CMAKE_FLAGS:-}"
  # MPI is built in once the machine has it.
  if command -v mpirun >/dev/null && [ ! -f "$build/lib/winnow/mpi/transport.so" ]; then
    [ "$(command -v mpirun)" != /usr/bin/mpirun ] || (install_packages libopenmpi-dev) || true
    flags+=(-U 'MPI*')
  fi
  if [ ! -f "$build/build.ninja" ] || [ ${#flags[@]} -gt 0 ]; then
    cmake -S "$root" -B "$build" --preset "$preset" --log-level=WARNING "${flags[@]}" >&2
  fi
  # A compiler may take 1.5 GB, so a large machine's memory can run out before its cores do.
  local jobs gigabytes
  jobs=$(nproc)
  gigabytes=$(awk '/MemAvailable/ { print int($2 / 1500000) + 1 }' /proc/meminfo)
  [ "$jobs" -le "${gigabytes:-$jobs}" ] || jobs=$gigabytes
  cmake --build "$build" --parallel "$jobs" --target all "$@" >&2
}
