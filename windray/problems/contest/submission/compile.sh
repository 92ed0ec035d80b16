#!/usr/bin/env bash
# Builds @NAME@ beside this script. sc25.h must lie there too, or in the current folder.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
source=$here/@NAME@.cu
cpu=(-std=c++17 -O3 -march=native -ffp-contract=off -fno-math-errno -pthread -I "$PWD" -x c++ "$source")

# Clusters keep nvcc in a module, and a batch job may not have loaded it.
if ! command -v nvcc >/dev/null; then
  set +eu
  type module >/dev/null 2>&1 || . /etc/profile.d/modules.sh 2>/dev/null
  module load cuda >/dev/null 2>&1
  set -eu
fi

if command -v nvcc >/dev/null; then
  objects=$(mktemp -d)
  trap 'rm -rf "$objects"' EXIT
  nvcc -std=c++17 -O3 -arch=sm_90 -prec-div=false -prec-sqrt=false -ftz=true \
    -c "$source" -o "$objects/gpu.o" &&
    g++ -DWINDRAY_WITH_GPU -c "${cpu[@]}" -o "$objects/cpu.o" &&
    nvcc -arch=sm_90 "$objects/cpu.o" "$objects/gpu.o" -lpthread -o "$here/@NAME@" &&
    echo "built for CPU and GPU" >&2 && exit
  echo "nvcc failed" >&2
elif [[ -e /proc/driver/nvidia ]]; then
  echo "this machine has a GPU, but nvcc is not on the PATH" >&2
fi
g++ "${cpu[@]}" -o "$here/@NAME@"
echo "built for the CPU alone" >&2
