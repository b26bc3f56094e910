#!/usr/bin/env bash
# Holds `offcut inspect` against drawings whose right answers are known, where they are at hand.
set -euo pipefail

if [ -x ../shared/judge/run ]; then
  ../shared/judge/run drawings ../shared/drawings/{made,public,intent} --nest
else
  echo "skipped: there is no ../shared"
fi
