# shellcheck shell=bash
# A Rust toolchain that can build WebAssembly, and tools built with it. Sourced by scripts/setup.sh.

WASM_TARGET=wasm32-unknown-unknown
WINDOWS_TARGET=x86_64-pc-windows-msvc

RUST_VERSION=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$ROOT/Cargo.toml")

rust_is_recent() { at_least "$(version_of "$1")" "$RUST_VERSION"; }

rust_is_ready() {
  rust_is_recent "$1" &&
    compgen -G "$("$1" --print sysroot)/lib/rustlib/$WASM_TARGET/lib/libstd-*.rlib" >/dev/null
}

need_rust() {
  if [ "$(uname)" = Darwin ] && ! xcode-select -p >/dev/null 2>&1; then
    fail "Apple's command line tools are missing. Run xcode-select --install, then try again."
  fi
  need cc build-essential gcc
  if have cargo && rust_is_ready rustc; then
    return
  elif rust_is_ready /usr/bin/rustc; then
    use_rust_in /usr/bin
  elif rust_is_ready "$TOOLS/conda/rust/bin/rustc"; then
    use_rust_in "$TOOLS/conda/rust/bin"
  elif install_rust_with_rustup || install_conda_rust; then
    return
  elif have apt-get; then
    say "rustup could not provide Rust for WebAssembly, so Debian's Rust will be used"
    install_debian_rust
  else
    fail "rustup could not provide Rust for WebAssembly. Check the network, then try again."
  fi
}

# Runs as a condition, where `set -e` is off, so each step returns its own failure.
install_rust_with_rustup() {
  if ! have rustup; then
    say "Installing rustup in ${CARGO_HOME:-$HOME/.cargo}; your shell profile is left alone"
    need curl 'curl ca-certificates' curl || return
    curl --proto =https --tlsv1.2 --connect-timeout 20 -sSf https://sh.rustup.rs |
      sh -s -- -y --no-modify-path --profile minimal || return
  fi
  local rustc toolchain=()
  if ! rustc=$(rustup which rustc 2>/dev/null) || ! rust_is_recent "$rustc"; then
    toolchain=(--toolchain stable)
    if ! rustc=$(rustup which --toolchain stable rustc 2>/dev/null) || ! rust_is_recent "$rustc"; then
      say "Installing with rustup: stable Rust; your default toolchain is left alone"
      rustup toolchain install stable --profile minimal || return
      rustc=$(rustup which --toolchain stable rustc) || return
    fi
  fi
  if ! rust_is_ready "$rustc"; then
    say "Installing with rustup: the $WASM_TARGET target"
    rustup target add ${toolchain[@]+"${toolchain[@]}"} "$WASM_TARGET" || return
  fi
  [ ${#toolchain[@]} = 0 ] || export RUSTUP_TOOLCHAIN=stable
  # Another Rust, such as Homebrew's, may come before rustup's on the path.
  rust_is_ready rustc || PATH=$(dirname "$rustc"):$PATH
  rust_is_ready rustc
}

# Links stand in for the folder, which at the front of the path could hide the user's other tools.
use_rust_in() {
  local tool
  mkdir -p "$TOOLS/rust"
  for tool in cargo cargo-clippy cargo-fmt clippy-driver rustc rustdoc rustfmt; do
    [ "$TOOLS/rust/$tool" -ef "$1/$tool" ] || ln -sf "$1/$tool" "$TOOLS/rust/$tool"
  done
  PATH=$TOOLS/rust:$PATH
}

install_conda_rust() {
  have micromamba || return
  say "Installing with micromamba into $TOOLS: Rust from conda-forge"
  rm -rf "$TOOLS/conda/rust"
  micromamba create --quiet --yes --prefix "$TOOLS/conda/rust" --override-channels \
    --channel conda-forge "rust>=$RUST_VERSION" "rust-std-$WASM_TARGET" >&2 &&
    use_rust_in "$TOOLS/conda/rust/bin"
}

install_debian_rust() {
  apt_install rustc-web cargo-web rust-web-src rust-web-llvm rust-web-clippy rustfmt-web
  use_rust_in /usr/bin
  rust_is_recent rustc || fail "Debian's Rust is too old for this project. Install it with rustup."
  # Without the lld of its own LLVM, Rust's linker for WebAssembly is a dangling link.
  apt_install "lld-$(rustc -vV | sed -n 's/^LLVM version: \([0-9]*\).*/\1/p')"
  build_wasm_standard_library "$(rustc --print sysroot)/lib/rustlib/$WASM_TARGET/lib"
}

build_wasm_standard_library() {
  local destination=$1 crate built
  say "Building Rust's standard library for WebAssembly into $destination (two minutes)"
  crate=$(mktemp -d)
  cargo init --quiet --lib --vcs none --name empty "$crate"
  (cd "$crate" && RUSTC_BOOTSTRAP=1 RUSTFLAGS='-Cembed-bitcode=yes -Zforce-unstable-if-unmarked' \
    cargo build --release --target "$WASM_TARGET" --target-dir target -Zbuild-std=std,panic_abort,test)
  built=$crate/target/$WASM_TARGET/release/deps
  rm "$built"/libempty*
  # libstd goes last, because finding it is taken to mean that the rest is there.
  mkdir "$built/last"
  mv "$built"/libstd-* "$built/last"
  as_root mkdir -p "$destination"
  as_root install -m 644 "$built"/*.rlib "$built"/*.rmeta "$built"/last/* "$destination"
  rm -rf "$crate"
}

has_windows_target() { [ -d "$(rustc --print sysroot)/lib/rustlib/$WINDOWS_TARGET" ]; }

# Fails where rustup is absent, offline, or not the source of this compiler.
need_windows_target() {
  if ! has_windows_target && have rustup; then
    say "Installing with rustup: the $WINDOWS_TARGET target"
    rustup target add "$WINDOWS_TARGET" || return
  fi
  has_windows_target
}

need_rust_linters() {
  if ! { cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1; then
    say "Installing with rustup: rustfmt and clippy"
    rustup component add rustfmt clippy
  fi
}

# cargo_install OPT_LEVEL CRATE VERSION [OPTION...] builds a tool into the project's tool folder.
# Optimising these tools takes far longer than it would ever save.
cargo_install() {
  say "Compiling $2 $3 into $TOOLS/bin (about five minutes on two cores, once)"
  CARGO_PROFILE_RELEASE_OPT_LEVEL=$1 CARGO_PROFILE_RELEASE_LTO=false \
    CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 \
    cargo install --force --root "$TOOLS" "$2" --version "$3" "${@:4}"
  hash -r
}
