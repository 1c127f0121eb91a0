# shellcheck shell=bash
# What the scripts share: the Debian packages that each step needs, and how to get them.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Installs those of the named packages that are missing.
install_packages() {
  local missing=() package as_root=()
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed. You need the equivalents of: $*" >&2
    return
  fi
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}" >&2
}

install_build_packages() {
  install_packages g++ cmake ninja-build libboost-dev libboost-program-options-dev libfmt-dev libtbb-dev \
    libabsl-dev libxxhash-dev nlohmann-json3-dev libelf-dev libdw-dev libzydis-dev libedit-dev \
    libcpp-httplib-dev libbrotli-dev libssl-dev zlib1g-dev pkgconf
}

# What it takes to compile the tests. scripts/test adds the programs that they run.
install_test_libraries() {
  install_build_packages
  install_packages libgtest-dev libgmock-dev libunicorn-dev clang-16 libclang-rt-16-dev
}

# build FOLDER TARGETS [CMAKE OPTION...], where TARGETS is one word with spaces between the names.
build() {
  local folder=$root/$1 targets
  read -ra targets <<<"$2"
  cmake -S "$root" -B "$folder" -G Ninja --log-level=WARNING -DCMAKE_UNITY_BUILD=ON "${@:3}" >&2
  cmake --build "$folder" --parallel "$(nproc)" --target "${targets[@]}" >&2
}
