#!/usr/bin/env bash
# demo.sh PROGRAMS HEAD_CT FOLDER: each of Kigata's jobs, on one real head CT and on simulated body scans.
set -euo pipefail

readonly programs=$1 ct=$2 out=$3

kigata() {
  printf '\n$ kigata %s\n' "$*"
  "$programs/kigata" "$@"
}

kigata surface "$ct" --iso=bone -o "$out/skull.stl" --preview "$out/skull.png"
kigata info "$out/skull.stl"

kigata surface "$ct" --iso=bone --smooth volume --keep-largest --fill-cavities --triangles 200000 --no-crossings \
  -o "$out/printable.stl" --preview "$out/printable.png"
kigata simplify "$out/printable.stl" --triangles 20000 -o "$out/small.glb"
kigata compare "$out/printable.stl" "$out/small.glb" --preview "$out/error.png"

for visit in 2026-01-12:16 2026-03-09:11 2026-06-01:7; do
  day=${visit%:*} swelling=${visit#*:}
  "$programs/make-body" simulated-scan "$out/simulated-$day.ply" 2 "$swelling"
  kigata measure "$out/simulated-$day.ply" --date "$day" -o "$out/visit-$day"
done
kigata preview "$out/visit-$day/residual.ply" -o "$out/legs.png"
kigata history "$out"/visit-* -o "$out/volumes.png"
