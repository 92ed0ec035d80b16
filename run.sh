#!/usr/bin/env bash
# Sets windray up in .venv beside this file, if that is not done yet, and runs it.
#
#   bash run.sh                        solve a generated example in about 30 s
#   bash run.sh INPUT [key=value ...]  solve a contest file, or a site in YAML
#   bash run.sh test                   lint, layers, types and all tests
#   bash run.sh test quick             the same without the slow tests, in about two minutes
#   bash run.sh test PYTEST_ARGS       only those tests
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
  fail "Python 3.11, 3.12 or 3.13 is needed; load a module that has one, or set PYTHON to its path"
}

# Changes whenever the installed package would. Python files are used in place.
fingerprint() {
  (
    cd "$root"
    echo "$root"
    cat pyproject.toml constraints.txt CMakeLists.txt
    find windray/kernels windray/devices -name '*.[ch]pp' | LC_ALL=C sort | xargs cat
    find conf windray -name '*.py' -o -name '*.yaml' -o -name '*.html' | LC_ALL=C sort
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

# Usage: set_up [EXTRA ...]. The stamp holds a fingerprint, and then the extras installed under it.
# An extra stays once it is there, so that a login node with no GPU does not undo a job's set-up.
set_up() {
  local stamp=$venv/windray.stamp now installed extras options= python
  now=$(fingerprint)
  installed=$(tail -n +2 "$stamp" 2>/dev/null || true)
  if [[ $(head -n 1 "$stamp" 2>/dev/null) == "$now" ]]; then
    [[ -z $(printf '%s\n' "$@" | grep -vxFf "$stamp") ]] && return
  fi
  extras=$(printf '%s\n' "$@" $installed | sort -u | paste -sd , -)
  [[ ,$extras, == *,test,* ]] && options="--config-settings cmake.define.WINDRAY_WERROR=ON"
  [[ ,$extras, == *,sites,* ]] || options+=" --config-settings cmake.define.WINDRAY_FLOW=OFF"
  command -v "${CXX:-c++}" >/dev/null || fail "a C++17 compiler is needed, such as g++"
  echo "windray: setting up $venv; this takes a minute or two, once" >&2
  if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
    python=$(find_python)
    "$python" -m venv --clear "$venv" >&2 || fail "$python cannot make a virtual environment"
  fi
  (cd "$root" && install --editable ".${extras:+[$extras]}" $options >&2) || fail "set-up failed"
  printf '%s\n' "$now" ${extras//,/ } >"$stamp"
}

# Runs the linters, and then mypy beside pytest, which gets the arguments.
check_all() {
  ruff check .
  ruff format --check .
  # Without the editable install's hook, which would count the whole checkout as the package.
  PYTHONPATH=$(python -c 'import site; print(site.getsitepackages()[0])') \
    python -S "$venv/bin/lint-imports" --no-logo
  find windray tests \( -name '*.[ch]pp' -o -name '*.cu' \) -exec clang-format --dry-run -Werror {} +
  python -m mypy &
  local types=$! status=0
  run_tests "$@" || status=$?
  wait "$types"
  return "$status"
}

run_tests() {
  python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder "$@"
}

# Start-up comes out of the time limit, so a run must find its bytecode ready.
unset PYTHONDONTWRITEBYTECODE

if [[ ${1-} == test ]]; then
  shift
  # The tests compile the GPU kernels even where there is no GPU.
  set_up test sites tune $([[ $(uname) == Linux ]] && echo gpu)
  cd "$root"
  PATH=$venv/bin:$PATH
  case ${1-} in
  "") check_all ;;
  quick) check_all -m "not slow" "${@:2}" ;;
  *) run_tests "$@" ;;
  esac
  exit
fi

export UV_COMPILE_BYTECODE=1 # tests import too little of it to repay that
# A contest run waits for nothing that it does not need.
needed=
[[ -e /proc/driver/nvidia || -n ${WINDRAY_GPU-} ]] && needed+=" gpu"
[[ $* =~ \.(ya?ml|YA?ML)( |$) ]] && needed+=" sites"
[[ $* =~ optuna|experiment= ]] && needed+=" tune"
set_up $needed
windray=("$venv/bin/python" -P -m windray)
case ${1-} in
"")
  mkdir -p "$root/example"
  cd "$root"
  "${windray[@]}" generate standard --out example/problems.txt
  exec "${windray[@]}" solve example/problems.txt time_limit=30 out=example
  ;;
solve | flow | simulate | evaluate | qubo | verify | generate | score | report | ui | log | export | doctor | -*) exec "${windray[@]}" "$@" ;;
*) exec "${windray[@]}" solve "$@" ;;
esac
