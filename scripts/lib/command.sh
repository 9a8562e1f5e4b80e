# shellcheck shell=bash
# What the scripts that train and measure share.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

# The command in ATTUNE_COMMAND, or else this checkout's.
attune() {
  if [ -n "${ATTUNE_COMMAND:-}" ]; then
    "$ATTUNE_COMMAND" "$@"
  else
    cargo run --quiet --release --locked --manifest-path "$root/Cargo.toml" -p attune-cli -- "$@"
  fi
}

# Prints the path of the English lexicon.
cmudict() {
  local lexicon=${POCKETSPHINX_MODEL:-/usr/share/pocketsphinx/model/en-us}/cmudict-en-us.dict
  if [ ! -f "$lexicon" ]; then
    echo "$lexicon is missing. Install Debian's pocketsphinx-en-us, or set POCKETSPHINX_MODEL" \
      "to the model/en-us folder of PyPI's pocketsphinx." >&2
    return 1
  fi
  echo "$lexicon"
}

# Sorts rooms/ and noise/ in ATTUNE_SOUNDS into those that training may hear and those kept for
# testing: the arrays training_rooms, training_noises, test_rooms and test_noises.
# shellcheck disable=SC2034
split_sounds() {
  local sounds=${ATTUNE_SOUNDS:-$root/../shared/sounds} file kind count
  training_rooms=() training_noises=() test_rooms=() test_noises=()
  for file in "$sounds"/rooms/*.wav; do
    case ${file##*/} in
      # Whole houses are kept out.
      arroyo-* | colonial-*) test_rooms+=("$file") ;;
      # Nobody speaks in these.
      *vent.wav | *fireplace* | *tub-* | *closet*) ;;
      *) training_rooms+=("$file") ;;
    esac
  done
  for kind in "$sounds"/noise/*/; do
    count=0
    for file in "$kind"*; do
      count=$((count + 1))
      if [ $count -le 12 ]; then training_noises+=("$file"); else test_noises+=("$file"); fi
    done
  done
}
