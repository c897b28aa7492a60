#!/usr/bin/env bash
# run.sh BUILD [SECONDS [PARSER...]]: fuzzes each parser. A failing input is left in BUILD/corpus.
set -euo pipefail

readonly build=$1 seconds=${2:-180} corpus=$1/corpus
"$build/bin/write_seeds" "$corpus"
parsers=("${@:3}")
if ((${#parsers[@]} == 0)); then
  mapfile -t parsers < <(find "$corpus" -mindepth 1 -type d -printf '%f\n' | sort)
fi

status=0
for parser in "${parsers[@]}"; do
  if "$build/bin/fuzz_$parser" -max_total_time="$seconds" -timeout=10 -malloc_limit_mb=256 -max_len=4096 \
    -artifact_prefix="$corpus/$parser-" "$corpus/$parser" >"$corpus/$parser.log" 2>&1; then
    echo "$parser: $(tail -n 1 "$corpus/$parser.log")"
  else
    echo "$parser: FAILED, see $corpus/$parser.log"
    status=1
  fi
done
exit $status
