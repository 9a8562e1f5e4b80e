# shellcheck shell=bash
# The tools that build WebAssembly. Each is its makers' released binary if the network offers that,
# else conda-forge's where micromamba is installed, else compiled. Sourced by scripts/setup.sh.

TRUNK_VERSION=0.21.14
WASM_PACK_VERSION=0.15.1
# The one that conda-forge has.
WASM_PACK_OLDEST=0.14
# The command must be exactly the version of the wasm-bindgen crate.
WASM_BINDGEN_VERSION=0.2.130
BINARYEN_VERSION=132

has_trunk() { at_least "$(version_of trunk)" "$TRUNK_VERSION"; }
has_wasm_pack() { at_least "$(version_of wasm-pack)" "$WASM_PACK_OLDEST"; }
has_wasm_bindgen() { [ "$(version_of wasm-bindgen)" = "$WASM_BINDGEN_VERSION" ]; }
has_wasm_opt() { at_least "$(version_of wasm-opt)" "$BINARYEN_VERSION"; }

need_trunk() {
  # Its lock file pins a libdeflate whose AVX-512 code GCC 16 refuses, so that code is left out.
  local no=-DLIBDEFLATE_ASSEMBLER_DOES_NOT_SUPPORT
  has_trunk ||
    download_tool has_trunk trunk-rs/trunk "v$TRUNK_VERSION" "trunk-$(rust_platform)" trunk ||
    conda_tool has_trunk trunk "$TRUNK_VERSION" ||
    CFLAGS="${CFLAGS:-} ${no}_AVX512VNNI ${no}_VPCLMULQDQ" \
      cargo_install 0 trunk "$TRUNK_VERSION" --locked
}

need_wasm_bindgen() {
  # Not --locked: its lock file pins a crate that not every mirror serves. The default feature
  # is TLS, which the test runner does not need to reach a driver on this machine.
  has_wasm_bindgen ||
    download_tool has_wasm_bindgen wasm-bindgen/wasm-bindgen "$WASM_BINDGEN_VERSION" \
      "wasm-bindgen-$WASM_BINDGEN_VERSION-$(rust_platform)" wasm-bindgen wasm-bindgen-test-runner ||
    cargo_install 1 wasm-bindgen-cli "$WASM_BINDGEN_VERSION" --no-default-features \
      --bin wasm-bindgen --bin wasm-bindgen-test-runner
}

need_wasm_pack() {
  has_wasm_pack ||
    download_tool has_wasm_pack wasm-bindgen/wasm-pack "v$WASM_PACK_VERSION" \
      "wasm-pack-v$WASM_PACK_VERSION-$(rust_platform)" wasm-pack ||
    conda_tool has_wasm_pack wasm-pack "$WASM_PACK_OLDEST" ||
    cargo_install 0 wasm-pack "$WASM_PACK_VERSION" --locked
}

need_wasm_opt() {
  local system=linux
  [ "$(uname)" != Darwin ] || system=macos
  if ! has_wasm_opt && ! download_tool has_wasm_opt WebAssembly/binaryen \
    "version_$BINARYEN_VERSION" "binaryen-version_$BINARYEN_VERSION-$(uname -m)-$system" wasm-opt; then
    say "Installing with npm into $TOOLS: binaryen $BINARYEN_VERSION, for wasm-opt"
    npm install --global --prefix "$TOOLS" --no-audit --no-fund "binaryen@$BINARYEN_VERSION"
    hash -r
  fi
}

# The musl builds run on every Linux, however old its C library.
rust_platform() {
  local system=unknown-linux-musl
  [ "$(uname)" != Darwin ] || system=apple-darwin
  echo "$(uname -m | sed s/arm64/aarch64/)-$system"
}

# The next three run as conditions, where `set -e` is off, so each step returns its own failure.

# download_tool CHECK REPOSITORY TAG ARCHIVE COMMAND... installs commands from a release.
download_tool() {
  local check=$1 folder=$TOOLS/releases/$4 protocols='=https' status=0
  local url=${ATTUNE_RELEASES:-https://github.com}/$2/releases/download/$3/$4.tar.gz
  if [ "${ATTUNE_RELEASES:-}" = none ] || [ -n "${releases_are_unreachable:-}" ] || ! have curl; then
    return 1
  fi
  [ -z "${ATTUNE_RELEASES:-}" ] || protocols='=http,https,file'
  say "Downloading into $TOOLS: $url"
  rm -rf "$folder" && mkdir -p "$folder" || return
  curl --proto "$protocols" --fail --silent --show-error --location --connect-timeout 10 \
    --speed-limit 1000 --speed-time 30 --output "$folder/archive" "$url" || status=$?
  # No such host, no connection or no answer: the other tools would wait for nothing.
  case $status in 5 | 6 | 7 | 28) releases_are_unreachable=yes ;; esac
  shift 4
  if [ "$status" = 0 ] && tar -xzf "$folder/archive" -C "$folder" && link_tools "$check" "$folder" "$@"; then
    rm "$folder/archive"
  else
    say "There is no usable download of $1"
    rm -rf "$folder"
    return 1
  fi
}

# conda_tool CHECK PACKAGE OLDEST_VERSION installs the command of that name.
conda_tool() {
  local folder=$TOOLS/conda/$2
  have micromamba || return
  say "Installing with micromamba into $TOOLS: $2 from conda-forge"
  rm -rf "$folder"
  micromamba create --quiet --yes --prefix "$folder" --override-channels --channel conda-forge \
    "$2>=$3,<$(echo "$3" | awk -F. '{ print $1 "." $2 + 1 }')" >&2 &&
    link_tools "$1" "$folder/bin" "$2"
}

# link_tools CHECK FOLDER COMMAND... puts the commands on PATH if they pass CHECK there. They stay
# in FOLDER, beside any libraries of theirs.
link_tools() {
  local check=$1 folder=$2 name file files=()
  shift 2
  for name in "$@"; do
    file=$(find "$folder" -type f -name "$name" | head -n 1)
    [ -n "$file" ] || return
    files+=("$file")
  done
  (PATH=$(dirname "${files[0]}"):$PATH && "$check") &&
    mkdir -p "$TOOLS/bin" && ln -sf "${files[@]}" "$TOOLS/bin" && hash -r
}
