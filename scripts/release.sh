#!/usr/bin/env bash
# Builds the release archive for this machine, and prints its path. On Windows, run it in Git Bash.
#
#   scripts/release.sh [FOLDER]    FOLDER defaults to target/dist
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}
mkdir -p "${1:-$target/dist}" "$target"
folder=$(cd "${1:-$target/dist}" && pwd)
target=$(cd "$target" && pwd)
cd "$root"

platform=$(rustc -vV | sed -n 's/^host: //p')
case $platform in
  *windows*) program=offcut.exe prefix='' suffix=dll ;;
  *apple*) program=offcut prefix=lib suffix=dylib ;;
  *) program=offcut prefix=lib suffix=so ;;
esac

cargo build --release --locked --target-dir "$target" >&2
offcut=$target/release/$program
name=offcut-$("$offcut" --version | cut -d ' ' -f 2)-$platform

staging=$(mktemp -d)
trap 'rm -rf "$staging"' EXIT
tree=$staging/$name
mkdir -p "$tree"/{bin,completions,examples,include,plugins}

cp "$offcut" "$tree/bin"
for plugin in plugins/*/; do
  crate=offcut_$(basename "$plugin" | tr - _)
  cp "$target/release/$prefix$crate.$suffix" "$tree/plugins"
done
cp core/sdk/include/offcut.h "$tree/include"
"$offcut" completions bash >"$tree/completions/offcut.bash"
"$offcut" completions zsh >"$tree/completions/_offcut"
"$offcut" completions fish >"$tree/completions/offcut.fish"
"$offcut" completions powershell >"$tree/completions/offcut.ps1"
"$offcut" man "$tree/man/man1" >&2
cp -R README.md CHANGELOG.md CONTRIBUTING.md LICENSE-APACHE LICENSE-MIT docs "$tree"
cp -R examples/{cabinets,glass,laser,plasma,router,shop,plugin-c} "$tree/examples"

tar -C "$staging" -czf "$folder/$name.tar.gz" "$name"
echo "$folder/$name.tar.gz"
