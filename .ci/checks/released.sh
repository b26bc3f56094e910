#!/usr/bin/env bash
# Holds this checkout to its promises: what was stored with a release still opens, its plugins still load, and
# programs written against its libraries still compile. Add each release's commit to the list.
set -euo pipefail
releases=(4e972a1)
root=$(cd "$(dirname "$0")/../.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}
offcut=${OFFCUT:-$target/release/offcut}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# The job and machine files of the release in $1. Its layouts are in tests/released, and `cargo test` reads them.
check_files() {
  "$offcut" nest "$1/examples/shop/job.toml" --solver bottom-left --out "$scratch/out"
  for machine in "$1"/formats/machines/*.toml "$1"/formats/tests/machines/*.toml; do
    [ "$(basename "$machine")" = defaults.toml ] || "$offcut" machine "$machine" >/dev/null
  done
}

check_c_plugin() {
  mkdir "$1/built"
  cc -shared -fPIC -I "$1/core/sdk/include" "$1/examples/plugin-c/leftmost.c" -o "$1/built/leftmost.so" -lm
  "$offcut" conform leftmost --plugin-dir "$1/built" --time 0.5
}

# Today's workspace, with the release's command, example plugin and library tests in place of today's.
check_sources() {
  local mixed=$1/mixed
  mkdir "$mixed"
  (cd "$root" && git ls-files -z --cached --others --exclude-standard | tar -c --null -T - --ignore-failed-read) |
    tar -x -C "$mixed"
  for folder in cli examples/plugin-rust core/tests core/geometry/tests formats/tests formats/import/tests; do
    rm -rf "${mixed:?}/$folder"
    cp -R "$1/$folder" "$mixed/$folder"
  done
  # The Python package needs today's command, and the old command may need crates that have since been dropped.
  sed -i '/^  "python",$/d' "$mixed/Cargo.toml"
  sed -n '/^\[workspace.dependencies\]/,/^\[workspace.lints/{/ = /p}' "$1/Cargo.toml" | while read -r name rest; do
    grep -q "^$name = " "$mixed/Cargo.toml" || sed -i "/^\[workspace.dependencies\]/a $name $rest" "$mixed/Cargo.toml"
  done
  cargo check --quiet --manifest-path "$mixed/Cargo.toml" --target-dir "$target/released" --lib --bins --test '*' \
    -p offcut -p offcut-example-columns -p offcut-core -p offcut-geometry -p offcut-formats -p offcut-import
}

for release in "${releases[@]}"; do
  if ! git -C "$root" cat-file -e "$release^{commit}" 2>/dev/null; then
    echo "warning: release $release is NOT checked, as this clone lacks its commit; fetch the whole history" >&2
    continue
  fi
  mkdir "$scratch/$release"
  git -C "$root" archive "$release" | tar -x -C "$scratch/$release"
  check_files "$scratch/$release"
  check_c_plugin "$scratch/$release"
  check_sources "$scratch/$release"
  echo "the promises of $release hold"
done
