#!/usr/bin/env bash
# Installs a wheel of this checkout, and its last commit by a git URL, each into a new environment
# elsewhere. There, runs the demo and a copied recipe. `make check-install` calls this.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
tools=$checkout/.venv/bin
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH PYTHONDONTWRITEBYTECODE MAKEFLAGS MAKELEVEL MFLAGS DATA

check() { # NAME REQUIREMENT
  local bin="$work/$1 environment/bin"
  "$tools/python" -m venv --without-pip "$bin/.."
  "$tools/pip" --python "$bin/python" install --quiet --no-compile "$2"
  cd "$work"
  export PATH=/usr/bin:/bin # the recipe must find the `cascade` that copied it
  "$bin/cascade" demo | grep -F 'Am Vormittag gibt es Hagel in den Bergen.'
  "$bin/cascade" recipe weather "$1 recipe"
  make -C "$1 recipe" SYSTEMS=phrase-text
  grep -qF 'Worst sentences' "$1 recipe/exp/report/index.html"
  make -C "$1 recipe" SYSTEMS=phrase-text --question
}

# The wheel is made of the objects in build/.
PATH="$tools:$PATH" "$tools/pip" wheel --quiet --no-build-isolation --no-deps -w "$work" "$checkout"
check wheel "$work"/*.whl >"$work/wheel.log" 2>&1 &
wheel=$!

# pip compiles its clone in a new folder each time. With the same nanobind, and with paths that
# start from that folder, ccache finds the objects of the checkout's own build.
(
  if command -v ccache; then
    export CMAKE_CXX_COMPILER_LAUNCHER=ccache CCACHE_BASEDIR=$work CCACHE_IGNOREOPTIONS='-I*'
    export SKBUILD_CMAKE_DEFINE="nanobind_DIR=$("$tools/python" -m nanobind --cmake_dir)"
  fi
  export TMPDIR=$work
  check git "git+$("$tools/python" -c 'import pathlib, sys; print(pathlib.Path(sys.argv[1]).as_uri())' "$checkout")"
) >"$work/git.log" 2>&1 &
git=$!

status=0
for name in wheel git; do
  if wait "${!name}"; then
    echo "installed from $name: the demo and a copied recipe run"
  else
    cat "$work/$name.log"
    status=1
  fi
done
exit $status
