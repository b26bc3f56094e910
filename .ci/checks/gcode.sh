#!/usr/bin/env bash
# Runs offcut's programs through LinuxCNC's interpreter, and holds their motion against the sheets' drawings.
set -euo pipefail
cd "$(dirname "$0")/../.."

shared=${SHARED:-../shared}
if [ ! -x "$shared/judge/run" ]; then
  echo "skipped: there is no $shared"
  exit 0
fi
offcut=${OFFCUT:-target/release/offcut}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

if ! command -v rs274 >/dev/null; then
  root=()
  [ "$(id -u)" = 0 ] || root=(sudo)
  "${root[@]}" apt-get update -qq
  "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends linuxcnc-uspace
fi

# Nests the inputs for each of the four contour machines with its own kerf or tool, and judges every sheet. Steps
# make the nests repeatable.
contours() {
  local title=$1 entry machine kerf flag program
  shift
  for entry in "linuxcnc-plasma 1.5" "grbl-laser 0.2" "linuxcnc-router 6 --router" "grbl-router 6 --router"; do
    read -r machine kerf flag <<<"$entry"
    "$offcut" nest "$@" --machine "$machine" --steps 5000 --out "$work/$title-$machine" >/dev/null
    for program in "$work/$title-$machine"/sheet-*.nc; do
      printf '%s, %s, %s: ' "$title" "$machine" "$(basename "$program")"
      "$shared/judge/run" gcode "$program" "${program%.nc}.dxf" --kerf "$kerf" ${flag:+"$flag"}
    done
  done
}

contours shop examples/shop/job.toml
contours public "$shared"/drawings/public/*.{dxf,svg} --sheet 2000x1000

cabinets=$shared/shops/cabinets
"$offcut" nest "$cabinets/cnc" --quantity 2 --sheet 2800x2070 --machine "$cabinets/router.toml" --held-down \
  --steps 5000 --out "$work/cabinets" >/dev/null
printf 'cabinets, depths: '
"$shared/judge/run" depths "$work/cabinets" "$cabinets/router.toml" "$cabinets/depths.json"

# The listed cycles are rounded to 0.01 mm.
tail -n +2 "$shared/scoring/best.csv" | tr -d '\r' | while IFS=, read -r drawing cycle; do
  "$offcut" cut "$shared/scoring/$drawing" --machine glass --time 1 --out "$work/grid" >/dev/null
  printf '%s: ' "$drawing"
  "$shared/judge/run" gcode "$work/grid/sheet-1.nc" "$shared/scoring/$drawing" \
    --max-cycle "$(awk -v cycle="$cycle" 'BEGIN { printf "%.2f", cycle + 0.02 }')"
done

printf 'Label,Length,Width,Qty\npane,900,600,7\nshelf,1200,250,5\nlight,450,450,9\n' >"$work/panes.csv"
"$offcut" nest "$work/panes.csv" --sheet 3210x2250 --machine glass --time 3 --out "$work/panes" >/dev/null
for program in "$work/panes"/sheet-*.nc; do
  printf 'panes, glass, %s: ' "$(basename "$program")"
  "$shared/judge/run" gcode "$program" "${program%.nc}.dxf"
done
