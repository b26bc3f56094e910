#!/usr/bin/env bash
# Lints the header and the C plugins, and the shell scripts that build them.
set -euo pipefail
cd "$(dirname "$0")/../.."

if ! command -v cppcheck >/dev/null || ! command -v shellcheck >/dev/null; then
  apt-get update -qq && apt-get install -qq -y --no-install-recommends cppcheck shellcheck
fi

sources=(examples/plugin-c/*.c tests/plugins/*.c tests/plugins/*/*.c)
warnings=(-Wall -Wextra -Wconversion -Wshadow -pedantic -Werror -fsyntax-only)
cc -std=c99 "${warnings[@]}" -I core/sdk/include "${sources[@]}"
c++ -std=c++11 "${warnings[@]}" -x c++ core/sdk/include/offcut.h
cppcheck --quiet --error-exitcode=1 --enable=warning,performance,portability -I core/sdk/include "${sources[@]}"
shellcheck scripts/*.sh .ci/run .ci/browser-tools .ci/checks/*.sh
