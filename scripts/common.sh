# shellcheck shell=bash
# Shared by the scripts in this folder. Its messages go to standard error, so
# that standard output is the program's alone.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(
  g++ cmake ninja-build libabsl-dev libsimdjson-dev libcli11-dev zlib1g-dev libzstd-dev
  libboost-context-dev libdw-dev libgtest-dev libgmock-dev libbenchmark-dev
)

# shellcheck disable=SC2034 # Other scripts use it.
example_packages=(
  libtbb-dev libconcurrentqueue-dev libreaderwriterqueue-dev libxenium-dev libcuckoo-dev libcds-dev
  libboost-thread-dev libck-dev liburcu-dev
)

# Installs those of the named Debian packages that are missing.
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian. Going on; it needs the equivalents of: $*" >&2
    return
  fi
  local package missing=()
  for package in "$@"; do
    if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed* ]]; then
      missing+=("$package")
    fi
  done
  ((${#missing[@]} > 0)) || return 0

  local as_root=()
  if ((EUID != 0)); then
    # sudo may ask for a password only where somebody can type it.
    if command -v sudo >/dev/null && { sudo -n true 2>/dev/null || { [[ -t 2 ]] && sudo -v; }; }; then
      as_root=(sudo)
    else
      echo "Packages are missing. As root, run:" >&2
      echo "  apt-get update && apt-get install ${missing[*]}" >&2
      exit 2
    fi
  fi
  echo "Installing ${missing[*]}" >&2
  # One unreachable source fails the update, though the rest may be enough.
  "${as_root[@]}" apt-get update -qq </dev/null >&2 || true
  quietly "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y --no-install-recommends "${missing[@]}"
}

# Runs a command, and shows its output only if it fails. The status is then 2,
# which no verdict has.
quietly() {
  local output
  if ! output=$("$@" 2>&1 </dev/null); then
    echo "$output" >&2
    exit 2
  fi
}

configure() {
  install_packages "${build_packages[@]}"
  quietly cmake -S "$root" --preset "$1"
}

# build PRESET [TARGET...]
build() {
  configure "$1"
  (cd "$root" && cmake --build --preset "$1" --parallel "$(nproc)" --target "${2:-all}" "${@:3}") \
    </dev/null >&2 || exit 2
}
