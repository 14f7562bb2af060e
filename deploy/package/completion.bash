# Bash completion for Skerry's programs. It reads their --help, so it cannot go stale.
# shellcheck shell=bash

_skerry() {
  local program=$1 word=$2 previous=$3 help commands candidates
  help=$("$program" --help 2>/dev/null)
  commands=$(sed -nE '/^(Subc|C)ommands:/,/^$/s/^  ([a-z]+) .*/\1/p' <<<"$help")
  if ((COMP_CWORD > 1)) && grep -qxF -- "${COMP_WORDS[1]}" <<<"$commands"; then
    help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null)
  fi

  if [[ $word == -* ]]; then
    candidates=$(grep -oE '^  (-[a-z], ?)?--[a-z-]+' <<<"$help" | grep -oE -- '--.*')
  elif ((COMP_CWORD == 1)); then
    candidates=$commands
  elif [[ $previous == --method ]]; then
    candidates=$("$program" methods | grep -F " (${COMP_WORDS[1]}" | grep -oE '^[a-z-]+' | sort -u)
  elif [[ $previous =~ ^--[a-z-]+$ ]]; then
    candidates=$(sed -nE "s/^  $previous ([a-z]+(\|[a-z]+)*).*/\1/p" <<<"$help" | tr '|' ' ')
  fi
  mapfile -t COMPREPLY < <(compgen -W "${candidates:-}" -- "$word")
}

complete -o default -F _skerry skerry skerry-server skerry-worker
