#!/usr/bin/env bash
# demo.sh KIGATA HEAD_CT FOLDER: each of Kigata's jobs, on one real head CT.
set -euo pipefail

readonly program=$1 ct=$2 out=$3

kigata() {
  printf '\n$ kigata %s\n' "$*"
  "$program" "$@"
}

kigata surface "$ct" --iso=bone -o "$out/skull.stl" --preview "$out/skull.png"
kigata info "$out/skull.stl"

kigata surface "$ct" --iso=bone --smooth volume --keep-largest --fill-cavities --triangles 200000 --no-crossings \
  -o "$out/printable.stl" --preview "$out/printable.png"
kigata simplify "$out/printable.stl" --triangles 20000 -o "$out/small.glb"
kigata compare "$out/printable.stl" "$out/small.glb" --preview "$out/error.png"
