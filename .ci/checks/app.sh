#!/usr/bin/env bash
# Lints and type-checks the app, and drives it in headless Chromium against `offcut serve`.
set -euo pipefail
cd "$(dirname "$0")/../../web"

# shellcheck source=.ci/browser-tools
source ../.ci/browser-tools
use_browser_tools tests/browser

# The rule on specificity compares selectors that match different elements.
biome lint --error-on-warnings --skip=style/noDescendingSpecificity app tests/browser/*.mjs
biome format --indent-style=space --line-width=120 app/*.js app/*.ts app/*/*.js tests/browser/*.mjs
tsc --project tests/browser
node --test --test-concurrency=1 tests/browser/*.test.mjs
