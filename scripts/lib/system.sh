# shellcheck shell=bash
# Messages, and the system's own packages. Sourced by scripts/setup.sh.

say() { printf '==> %s\n' "$*" >&2; }

fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

# step NAME COMMAND... runs a command and says how long it took, also in the file ATTUNE_TIMES.
step() {
  local start=$SECONDS
  say "$1"
  "${@:2}"
  say "$1 took $((SECONDS - start)) s"
  printf '%5d s  %s\n' $((SECONDS - start)) "$1" >>"${ATTUNE_TIMES:-/dev/null}"
}

# Starts a step that the caller must `wait $!` for. Ctrl-C stops it, and a failure elsewhere does not.
step_meanwhile() {
  trap wait EXIT
  (trap - INT && step "$@") &
}

have() { command -v "$1" >/dev/null 2>&1; }

# at_least VERSION MINIMUM compares the first two numbers of each.
at_least() {
  printf '%s.%s\n' "$(echo "$1.0" | cut -d. -f1,2)" "$2" |
    awk -F. '{ exit !($1 + 0 > $3 + 0 || ($1 + 0 == $3 + 0 && $2 + 0 >= $4 + 0)) }'
}

# version_of COMMAND prints the first number in its --version, or 0 if it does not run.
version_of() {
  local text pattern='[0-9]+(\.[0-9]+)*'
  if text=$("$1" --version 2>/dev/null) && [[ $text =~ $pattern ]]; then
    echo "${BASH_REMATCH[0]}"
  else
    echo 0
  fi
}

as_root() {
  if [ "$(id -u)" = 0 ]; then
    "$@"
  elif have sudo; then
    sudo "$@"
  else
    fail "This needs root, and there is no sudo. Run it as root, then try again: $*"
  fi
}

# apt_install PACKAGE... installs each. Of 'a|b' it takes the first that the distribution has.
apt_install() {
  local choices name chosen=()
  say "Installing with apt-get: $*"
  if [ -z "${apt_is_updated:-}" ]; then
    as_root apt-get update -q || say "Some package lists could not be updated; trying anyway"
    apt_is_updated=yes
  fi
  for choices in "$@"; do
    for name in ${choices//|/ }; do
      case $(LC_ALL=C apt-cache policy "$name") in *'Candidate: '[0-9]*) break ;; esac
    done
    chosen+=("$name")
  done
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -q -y --no-install-recommends "${chosen[@]}"
}

# need COMMAND DEBIAN_PACKAGES HOMEBREW_PACKAGE installs COMMAND unless it is there.
need() {
  local packages
  if have "$1"; then
    return
  elif have apt-get; then
    read -r -a packages <<<"$2"
    apt_install "${packages[@]}"
  elif have brew; then
    say "Installing with Homebrew: $3"
    brew install "$3"
  else
    fail "$1 is missing, and neither apt-get nor Homebrew is here. Install it, then try again."
  fi
}
