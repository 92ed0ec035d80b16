// The calls that an exported submission makes to the CUDA runtime, on top of the emulator.
// There is one GPU with one multiprocessor. It faults after EMULATOR_LAUNCHES launches, or hangs
// then if EMULATOR_HANGS is set.
#pragma once

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <thread>

#include "emulator.hpp"

using cudaError_t = int;
using cudaStream_t = void*;
using cudaEvent_t = void*;
enum { cudaSuccess, cudaStreamNonBlocking, cudaEventBlockingSync, cudaEventDisableTiming };
enum { cudaMemcpyHostToDevice, cudaMemcpyDeviceToHost, cudaDevAttrMultiProcessorCount };

inline int cudaGetDeviceCount(int* count) { return *count = 1, 0; }
inline int cudaDeviceGetAttribute(int* value, int, int) { return *value = 1, 0; }
inline int cudaSetDevice(int device) { return device != 0; }
inline int cudaStreamCreateWithFlags(void** stream, int) { return *stream = stream, 0; }
inline int cudaEventCreateWithFlags(void** event, int) { return *event = event, 0; }
inline int cudaEventRecord(void*, void*) { return 0; }
inline int cudaEventSynchronize(void*) { return 0; }
inline int cudaStreamSynchronize(void*) { return 0; }
inline int cudaFree(void* address) { return std::free(address), 0; }

inline int cudaMalloc(void** address, size_t bytes) {
  return *address = std::memset(std::malloc(bytes), 0x7f, bytes), 0;
}

inline int cudaMemcpyAsync(void* to, const void* from, size_t bytes, int, void*) {
  return bytes ? (std::memcpy(to, from, bytes), 0) : 0;
}

template <class... Parameters>
int cudaLaunchKernel(void (*kernel)(Parameters...), unsigned blocks, unsigned threads,
                     void** arguments, size_t, void*) {
  static std::atomic<int> launches;
  if (++launches > std::atoi(std::getenv("EMULATOR_LAUNCHES"))) {
    std::fputs("emulated fault\n", stderr);
    while (std::getenv("EMULATOR_HANGS")) std::this_thread::sleep_for(std::chrono::seconds(1));
    return 1;
  }
  const size_t sizes[] = {sizeof(Parameters)...};
  return emulator::launch(kernel, blocks, threads, launches, arguments, sizes,
                          sizeof...(Parameters));
}
