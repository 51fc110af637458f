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
  libzip-dev libpugixml-dev libgtest-dev libgmock-dev)
# Any npm will do, and Debian's would clash with one from elsewhere.
command -v npm >/dev/null || build_packages+=(npm ca-certificates)
r_packages=(r-base-core r-cran-jsonlite r-cran-processx r-cran-globals r-cran-knitr r-cran-rmarkdown pandoc)
# shellcheck disable=SC2034
test_packages=(make clang chromium locales libopenmpi-dev openmpi-bin python3 python3-jsonschema
  python3-yaml python3-numpy python3-pandas python3-cloudpickle python3-tqdm python3-pytest python3-venv openssl
  python3-openpyxl python3-scipy python3-matplotlib git poppler-utils r-cran-ggplot2 r-cran-r6
  "${r_packages[@]}" r-cran-testthat r-cran-posterior iproute2 procps slurmctld slurmd slurm-client)

say() { echo "$*" >&2; }

# Installs those that are missing. Where it may not, it says which they are and goes on.
install_packages() {
  local package missing=() as_root=()
  for package in "$@"; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  [ "$(id -u)" -eq 0 ] || as_root=(sudo)
  # A conda environment that has winnow's libraries was made to be used, and needs no password.
  # pip and R set the variable, since installing a package must not change the system.
  if [ -n "${WINNOW_INSTALL_NOTHING:-}" ] || has_conda_libraries || ! command -v apt-get >/dev/null || ! "${as_root[@]}" true 2>/dev/null; then
    [ -f "$build/build.ninja" ] || has_conda_libraries ||
      say "Going on without these Debian packages, or their equivalents here: ${missing[*]}"
    return 0
  fi
  say "Installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq >&2 || say "Could not update the package lists; trying the old ones."
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    -o DPkg::Lock::Timeout=300 "${missing[@]}" >&2
}

has_conda_libraries() { [ -f "${CONDA_PREFIX:-/nonexistent}/include/muParser.h" ]; }

# conda_environment FOLDER PACKAGE...: makes it from conda-forge, unless it is there.
conda_environment() {
  local folder=$1 tool
  shift
  [ "$(cat "$folder/.asked" 2>/dev/null)" != "$*" ] || return 0
  tool=$(type -P micromamba mamba conda | head -n 1) || true
  if [ -z "$tool" ]; then
    say "This needs micromamba, mamba or conda, to install $*."
    return 1
  fi
  rm -rf "$folder"
  "$tool" create --quiet --yes --prefix "$folder" --override-channels --channel conda-forge "$@" >&2
  echo "$*" >"$folder/.asked"
}

# The page's linters and its browser driver. The build installs its own libraries elsewhere.
install_page_tools() {
  [ "$page/node_modules/.package-lock.json" -nt "$page/package-lock.json" ] ||
    npm --prefix "$page" ci --ignore-scripts --no-audit --no-fund --loglevel=error >&2
}

# bundle_page FOLDER: makes the report's page there, for an archive that is to build without npm.
bundle_page() {
  local scratch
  scratch=$(mktemp -d)
  cp -r "$page"/{src,bundle.js,package.json,package-lock.json} "$scratch"
  (cd "$scratch" && npm ci --omit=dev --ignore-scripts --no-audit --no-fund --loglevel=error >&2 &&
    node bundle.js "$1"/{page.html,draw.js})
  rm -rf "$scratch"
}

# conda_build_environment FOLDER PACKAGE...: one with what the build needs, and these besides.
conda_build_environment() {
  local needed
  mapfile -t needed < <(sed -n 's/ //g; s/^-//p' "$root/packages/conda/environment.yml")
  conda_environment "$@" "${needed[@]}"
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
    if has_conda_libraries; then flags+=("-DCMAKE_PREFIX_PATH=$CONDA_PREFIX"); fi
    if ! cmake -S "$root" -B "$build" --preset "$preset" --log-level=NOTICE "${flags[@]}" >&2; then
      rm -f "$build/CMakeCache.txt" "$build/build.ninja"
      say "Something that the build needs is missing. Without root, get it all from conda-forge:"
      say "  conda env create -f $root/packages/conda/environment.yml && conda activate winnow-build"
      return 1
    fi
  fi
  # A compiler may take 2 GB, so a large machine's memory can run out before its cores do.
  local jobs gigabytes
  jobs=$(nproc)
  gigabytes=$(awk '/MemAvailable/ { print int($2 / 2000000) + 1 }' /proc/meminfo)
  [ "$jobs" -le "${gigabytes:-$jobs}" ] || jobs=$gigabytes
  cmake --build "$build" --parallel "$jobs" --target all "$@" >&2
}
