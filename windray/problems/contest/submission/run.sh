#!/usr/bin/env bash
# Solves the problem file given, and writes the layouts into the current folder.
export CUDA_DEVICE_MAX_CONNECTIONS=32 # or the searches on one GPU queue up behind each other
exec "$(dirname "$0")/@NAME@" "${1:?usage: run-@NAME@.sh PROBLEM_FILE}"
