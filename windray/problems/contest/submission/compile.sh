#!/usr/bin/env bash
# Builds @NAME@ beside this script. sc25.h must lie there too, or in the current folder.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
source=$here/@NAME@.cu
cpu=(-std=c++17 -O3 -march=native -ffp-contract=off -fno-math-errno -pthread -I "$PWD" -x c++ "$source")

if command -v nvcc >/dev/null; then
  objects=$(mktemp -d)
  trap 'rm -rf "$objects"' EXIT
  nvcc -std=c++17 -O3 -arch=sm_90 -prec-div=false -prec-sqrt=false -ftz=true \
    -c "$source" -o "$objects/gpu.o" &&
    g++ -DWINDRAY_WITH_GPU -c "${cpu[@]}" -o "$objects/cpu.o" &&
    nvcc -arch=sm_90 "$objects/cpu.o" "$objects/gpu.o" -lpthread -o "$here/@NAME@" &&
    echo "built for CPU and GPU" >&2 && exit
  echo "nvcc failed" >&2
fi
g++ "${cpu[@]}" -o "$here/@NAME@"
echo "built for the CPU alone" >&2
