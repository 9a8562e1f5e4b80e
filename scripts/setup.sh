# shellcheck shell=bash
# Source this from bash, then call a need_* function. Each says what it is about to install,
# installs only what is missing, and leaves it on PATH. It must run in macOS's bash 3.2.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# Kept apart from the user's own tools, whose versions we must not change.
TOOLS=${ATTUNE_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/attune}
export PATH=$TOOLS/bin:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin

# shellcheck source=scripts/lib/system.sh
. "$ROOT/scripts/lib/system.sh"
# shellcheck source=scripts/lib/rust.sh
. "$ROOT/scripts/lib/rust.sh"
# shellcheck source=scripts/lib/tools.sh
. "$ROOT/scripts/lib/tools.sh"

NODE_VERSION=20

need_node() {
  need node nodejs node
  need npm npm node
}

need_build_tools() {
  need_rust
  need_node
  need_trunk
  need_wasm_bindgen
  need_wasm_opt
  # The sample voices are synthesised when there are no speech sets.
  need espeak-ng espeak-ng espeak-ng
}

need_node_modules() {
  need_node
  at_least "$(version_of node)" "$NODE_VERSION" ||
    fail "The tests need Node.js $NODE_VERSION or later. Install it from nodejs.org, then try again."
  if ! [ "$ROOT/node_modules/.package-lock.json" -nt "$ROOT/package-lock.json" ]; then
    say "Installing with npm into node_modules: the packages in package-lock.json"
    (cd "$ROOT" && npm ci --no-audit --no-fund)
  fi
}

# adopt NAME CANDIDATE... makes the first candidate that exists answer to NAME.
adopt() {
  local name=$1 candidate
  shift
  for candidate in "$@"; do
    if ! have "$name" && have "$candidate"; then
      mkdir -p "$TOOLS/bin"
      # A link would not do: a macOS application must be started from inside its bundle.
      printf '#!/usr/bin/env bash\nexec %q "$@"\n' "$(command -v "$candidate")" >"$TOOLS/bin/$name"
      chmod +x "$TOOLS/bin/$name"
    fi
  done
}

adopt_browsers() {
  adopt chromium google-chrome chromium-browser \
    '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome' \
    /Applications/Chromium.app/Contents/MacOS/Chromium
  adopt firefox firefox-esr /Applications/Firefox.app/Contents/MacOS/firefox
}

need_browsers() {
  adopt_browsers
  need chromium 'chromium|chromium-browser fonts-liberation' google-chrome
  need firefox 'firefox-esr|firefox' firefox
  adopt_browsers
  # Ubuntu's browsers are snaps, which have a /tmp of their own and see no hidden folder of the home.
  if [ -d /snap/chromium ] || [ -d /snap/firefox ]; then
    export TMPDIR=$HOME/attune-tmp
    say "The browsers are snaps, so temporary files go in $TMPDIR"
    mkdir -p "$TMPDIR"
  fi
}

need_chromedriver() {
  local version
  if have apt-get || [ "$(uname)" != Darwin ]; then
    need chromedriver 'chromium-driver|chromium-chromedriver' chromedriver
    return
  fi
  # Homebrew has disabled its cask. Google's own download also matches the browser's version.
  version=$(version_of chromium)
  if [ "$(version_of chromedriver | cut -d. -f1)" != "${version%%.*}" ]; then
    say "Installing with npx into $TOOLS: chromedriver ${version%%.*}"
    rm -rf "$TOOLS/chromedriver"
    npx --yes @puppeteer/browsers install "chromedriver@${version%%.*}" --path "$TOOLS/chromedriver"
    link_tools true "$TOOLS/chromedriver" chromedriver
  fi
}

# For the test of `attune export`, which finds them through ATTUNE_PYTHON.
need_array_readers() {
  if ! "$TOOLS/arrays/bin/python" -c 'import kaldiio' 2>/dev/null; then
    need python3 python3 python
    python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
    say "Installing with pip into $TOOLS: numpy and kaldiio"
    python3 -m venv "$TOOLS/arrays"
    "$TOOLS/arrays/bin/pip" install --quiet numpy kaldiio
  fi
}

need_python_linters() {
  if ! have ruff || ! have mypy; then
    need python3 python3 python
    python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
    say "Installing with pip into $TOOLS: ruff and mypy"
    python3 -m venv "$TOOLS/python"
    "$TOOLS/python/bin/pip" install --quiet ruff mypy
    adopt ruff "$TOOLS/python/bin/ruff"
    adopt mypy "$TOOLS/python/bin/mypy"
  fi
}
