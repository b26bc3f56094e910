#!/usr/bin/env bash
# Builds the wheel, installs it in a new environment, and lints, type-checks and tests the Python package there.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
python3 -m venv "$scratch/venv"
export PATH=$scratch/venv/bin:$PATH PYTHONDONTWRITEBYTECODE=1 PIP_DISABLE_PIP_VERSION_CHECK=1
pip install --quiet 'maturin>=1.9.4,<2'

cd "$root/python"
maturin build --release --out "$scratch"
wheel=$(echo "$scratch"/offcut-*-abi3-*.whl)
pip install --quiet "${wheel}[test]"
ruff check --no-cache
ruff format --no-cache --check
mypy --cache-dir "$scratch/mypy"

# Away from the sources, so that the installed package is the one that is imported.
cd "$scratch"
python -m mypy.stubtest offcut._native
pytest --quiet -p no:cacheprovider "$root/python/tests"
