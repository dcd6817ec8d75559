#!/usr/bin/env bash
# Lint and format for all code, types for the package.
set -euo pipefail
cd "$(dirname "$0")/.."
ruff check .
ruff format --check .
mypy
