#!/usr/bin/env bash
# Installs this checkout and runs the tests under several versions of Python, and under the oldest
# with the lowest versions that pyproject.toml declares. `make check-versions` calls this.
#
# Usage: tools/check_versions.sh "lowest 3.11 3.12 3.13" [PYTEST ARGUMENTS]
set -euo pipefail
cd "$(dirname "$0")/.."
runs=$1
shift
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH MAKEFLAGS MAKELEVEL MFLAGS

python_for() { # VERSION
  if "python$1" -c 'import ensurepip' 2>/dev/null; then
    command -v "python$1"
  elif command -v micromamba >/dev/null; then
    micromamba create --quiet --yes --prefix "$work/python$1" --channel conda-forge "python=$1" >&2
    echo "$work/python$1/bin/python"
  else
    echo "put python$1 on the PATH, or micromamba to fetch it" >&2
    return 1
  fi
}

check() { # RUN, and pytest's arguments
  local run=$1 bin=$work/$1/bin pins=() python
  shift
  [ "$run" = lowest ] && pins=(--lowest)
  python=$(python_for "${run/lowest/3.11}")
  "$python" -m venv "$bin/.."
  "$bin/python" tools/requirements.py "${pins[@]}" build run test >"$work/requirements"
  "$bin/pip" install --quiet --no-compile --prefer-binary --requirement "$work/requirements" cmake ninja
  export PATH=$bin:$PATH
  pip install --quiet --no-build-isolation --no-deps --editable . --config-settings "build-dir=$work/build-$run"
  pytest --quiet -p no:cacheprovider "$@"
}

status=0
for run in $runs; do
  set +e # errexit would not hold inside a condition
  (set -e; check "$run" "$@")
  if [ $? = 0 ]; then echo "$run: passed"; else echo "$run: FAILED" && status=1; fi
  rm -rf "${work:?}/$run"
done
exit $status
