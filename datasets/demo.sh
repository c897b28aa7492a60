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

kigata segment "$ct" --find bones -o "$out/bones.nii.gz" --preview "$out/bones.png"
kigata segment "$ct" --find body -o "$out/body.nii.gz" --preview "$out/body.png"

kigata surface "$ct" --iso=bone --smooth volume --keep-largest --fill-cavities --triangles 200000 --no-crossings \
  -o "$out/printable.stl" --preview "$out/printable.png"
kigata simplify "$out/printable.stl" --triangles 20000 -o "$out/small.glb"
kigata compare "$out/printable.stl" "$out/small.glb" --preview "$out/error.png"

kigata lattice "$out/printable.stl" --vertices 8000 --quads -o "$out/skull.lattice" --preview "$out/lattice.png"
kigata cut "$out/printable.stl" --plane 0,0,110,0,0.15,1 --near 0,-80,120 --saw 1 --translate 0,0,25 --rotate 1,0,0,-8 \
  -o "$out/cut"

kigata surface "$ct" --iso=skin --smooth volume --keep-largest --fill-cavities --triangles 60000 -o "$out/skin.ply"
kigata lattice "$out/skin.ply" --vertices 3000 --quads -o "$out/skin.lattice"
kigata sculpt "$out/skin.lattice" --edits '[{"at": [0, -110, 36], "to": [0, -115, 39], "radius": 30}]' -o "$out/sculpted.obj"
kigata subdivide "$out/sculpted.obj" --limit --preview "$out/sculpted.png" --view 55,5

kigata glasses "$ct" -o "$out/glasses"

for visit in 2026-01-12:16 2026-03-09:11 2026-06-01:7; do
  day=${visit%:*} swelling=${visit#*:}
  "$programs/make-body" simulated-scan "$out/simulated-$day.ply" 2 "$swelling"
  kigata measure "$out/simulated-$day.ply" --date "$day" -o "$out/visit-$day"
done
kigata preview "$out/visit-$day/residual.ply" -o "$out/legs.png"
kigata history "$out"/visit-* -o "$out/volumes.png"
