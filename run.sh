#!/usr/bin/env bash
# Sets windray up in .venv beside this file, if that is not done yet, and runs it.
#
#   bash run.sh                        solve a generated example in about 30 s
#   bash run.sh INPUT [key=value ...]  solve a contest file, or a site in YAML
#   bash run.sh test [PYTEST ARGS]     lint, types and tests; with arguments, only those tests
#   bash run.sh COMMAND ...            any other windray command; see --help
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
venv=$root/.venv

fail() {
  echo "windray: $*" >&2
  exit 1
}

find_python() {
  local name
  for name in "${PYTHON:-python3}" python3.13 python3.12 python3.11; do
    if "$name" -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 14))' 2>/dev/null; then
      echo "$name"
      return
    fi
  done
  fail "Python 3.11, 3.12 or 3.13 is needed; set PYTHON to its path"
}

# Changes whenever the installed package would. Python files are used in place.
fingerprint() {
  (
    cd "$root"
    echo "$root $1"
    cat pyproject.toml constraints.txt CMakeLists.txt windray/kernels/*.hpp \
      windray/kernels/{team,plane}/*.hpp windray/{devices/native,sites}/*.cpp
    ls -R conf windray | grep -E '\.(py|yaml|html)$'
  ) | cksum
}

# uv is several times faster than pip, but reads none of pip's settings, so pip stands by.
install() {
  local pip=("$venv/bin/python" -m pip --disable-pip-version-check) index
  local wanted=(--quiet --constraint constraints.txt "$@")
  index=${PIP_INDEX_URL:-$("${pip[@]}" config get global.index-url 2>/dev/null || true)}
  "${pip[@]}" install --quiet --constraint constraints.txt uv 2>/dev/null &&
    env ${index:+"UV_DEFAULT_INDEX=$index"} "$venv/bin/uv" pip install --python "$venv/bin/python" \
      --reinstall-package windray "${wanted[@]}" 2>/dev/null ||
    "${pip[@]}" install "${wanted[@]}"
}

# Usage: set_up PURPOSE EXTRAS [PIP ARGS]. A set-up for tests also serves for runs.
set_up() {
  local stamp=$venv/$1.stamp extras=$2 python
  shift 2
  [[ $(cat "$stamp" 2>/dev/null) == "$(fingerprint "$extras")" ]] && return
  command -v "${CXX:-c++}" >/dev/null || fail "a C++17 compiler is needed, such as g++"
  echo "windray: setting up $venv; this takes a minute or two, once" >&2
  if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
    python=$(find_python)
    "$python" -m venv --clear "$venv" >&2 || fail "$python cannot make a virtual environment"
  fi
  (cd "$root" && install --editable ".${extras:+[$extras]}" "$@" >&2) || fail "set-up failed"
  fingerprint "$run_extras" >"$venv/run.stamp"
  [[ $extras == *sites* ]] && fingerprint "$site_extras" >"$venv/sites.stamp"
  fingerprint "$extras" >"$stamp"
}

# Start-up comes out of the time limit, so a run must find its bytecode ready.
unset PYTHONDONTWRITEBYTECODE
run_extras=
test_extras=test,sites
[[ -e /proc/driver/nvidia ]] && run_extras=gpu
site_extras=sites${run_extras:+,$run_extras}
# The tests compile the GPU kernels even where there is no GPU.
[[ $(uname) == Linux ]] && test_extras=test,sites,gpu

if [[ ${1-} == test ]]; then
  shift
  [[ $# == 0 ]] && export TESTS_LATE_AT=$(($(date +%s) + 510))
  set_up test "$test_extras" --config-settings cmake.define.WINDRAY_WERROR=ON
  cd "$root"
  PATH=$venv/bin:$PATH
  if [[ $# == 0 ]]; then
    ruff check .
    ruff format --check .
    find windray tests \( -name '*.[ch]pp' -o -name '*.cu' \) -exec clang-format --dry-run -Werror {} +
    python -m mypy & # on one core, so it runs beside the tests
    types=$!
  fi
  python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder "$@"
  [[ -z ${types-} ]] || wait "$types"
  exit
fi

export UV_COMPILE_BYTECODE=1 # tests import too little of it to repay that
# A contest run waits for nothing that it does not need.
if [[ $* =~ \.(ya?ml|YA?ML)( |$) ]]; then
  set_up sites "$site_extras"
else
  set_up run "$run_extras"
fi
windray=("$venv/bin/python" -P -m windray)
case ${1-} in
"")
  mkdir -p "$root/example"
  cd "$root"
  "${windray[@]}" generate standard --out example/problems.txt
  exec "${windray[@]}" solve example/problems.txt time_limit=30 out=example
  ;;
solve | evaluate | qubo | verify | generate | score | report | ui | log | export | doctor | -*) exec "${windray[@]}" "$@" ;;
*) exec "${windray[@]}" solve "$@" ;;
esac
