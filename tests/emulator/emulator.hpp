// Runs CUDA kernels on the host. Include it before the kernels' source.
//
// Every thread of a block is a fibre. A fibre runs until it reaches a barrier, shuffle or
// ballot; lanes and warps take their turns in a new random order each time, so code that counts on
// lockstep without a barrier goes wrong. Blocks run one after another, also in random order.
#pragma once

#include <setjmp.h>
#include <ucontext.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <functional>
#include <memory>
#include <numeric>
#include <random>
#include <type_traits>
#include <utility>
#include <vector>

#define __CUDACC__
#define __host__
#define __device__
#define __global__
#define __forceinline__ inline
#define __launch_bounds__(threads, blocks)
#define __shared__ static thread_local

struct Index {
  unsigned x;
};
inline thread_local Index threadIdx, blockIdx, blockDim;

namespace emulator {

constexpr unsigned kLanes = 32;
constexpr size_t kStackBytes = 1 << 17;

// Long jumps are twenty times faster, but AddressSanitizer can follow only `swapcontext`.
struct Context {
  ucontext_t slow;
  jmp_buf fast;
  bool has_run = false;
};

inline __attribute__((noinline)) void jump(Context& from, Context& to) {
  from.has_run = true;
#ifdef __SANITIZE_ADDRESS__
  swapcontext(&from.slow, &to.slow);
#else
  if (_setjmp(from.fast)) return;
  if (to.has_run) _longjmp(to.fast, 1);
  setcontext(&to.slow);
#endif
}

enum class Stop { kBarrier, kBlockBarrier, kShuffle, kBallot, kEnd };

struct Lane {
  Context context;
  std::unique_ptr<char[]> stack{new char[kStackBytes]};
  Stop stop;
  unsigned offered, shown;  // a value for the other lanes, before and after they have all stopped
};

inline thread_local std::vector<Lane> lanes;
inline thread_local Context scheduler;
inline thread_local const std::function<void()>* body;

// Stops this lane until its whole warp has stopped, and returns the warp.
inline const Lane* meet(Stop stop, unsigned value = 0) {
  Lane& lane = lanes[threadIdx.x];
  lane.stop = stop, lane.offered = value;
  jump(lane.context, scheduler);
  return &lanes[threadIdx.x / kLanes * kLanes];
}

inline void lane_main() {
  (*body)();
  meet(Stop::kEnd);
}

// False if the lanes of a warp stopped for different reasons, which on a GPU is undefined.
inline bool run_block(std::minstd_rand& random) {
  if (lanes.size() < blockDim.x) lanes.resize(blockDim.x);
  for (unsigned thread = 0; thread < blockDim.x; ++thread) {
    Context& context = lanes[thread].context;
    getcontext(&context.slow);
    context.slow.uc_stack = {lanes[thread].stack.get(), 0, kStackBytes};
    context.has_run = false;
    makecontext(&context.slow, lane_main, 0);
  }
  std::vector<unsigned> warps(blockDim.x / kLanes), order(kLanes), held;
  std::iota(warps.begin(), warps.end(), 0);
  std::iota(order.begin(), order.end(), 0);
  while (!warps.empty() || !held.empty()) {
    if (warps.empty() && held.size() < blockDim.x / kLanes) return false;  // one has ended instead
    if (warps.empty()) warps.swap(held);
    const auto warp = warps.begin() + random() % warps.size();
    Lane* const first = &lanes[*warp * kLanes];
    std::shuffle(order.begin(), order.end(), random);
    for (unsigned lane : order) {
      threadIdx.x = *warp * kLanes + lane;
      jump(scheduler, first[lane].context);
    }
    for (unsigned lane = 0; lane < kLanes; ++lane) {
      if (first[lane].stop != first->stop) return false;
      first[lane].shown = first[lane].offered;
    }
    if (first->stop == Stop::kBlockBarrier) held.push_back(*warp);
    if (first->stop == Stop::kEnd || first->stop == Stop::kBlockBarrier) warps.erase(warp);
  }
  return true;
}

inline bool run_grid(const std::function<void()>& kernel, unsigned blocks, unsigned threads,
                     unsigned seed) {
  std::minstd_rand random(seed);
  std::vector<unsigned> order(blocks);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), random);
  body = &kernel, blockDim.x = threads;
  for (unsigned block : order) {
    blockIdx.x = block;
    if (!run_block(random)) return false;
  }
  return true;
}

template <class... Parameters, size_t... I>
void call(void (*kernel)(Parameters...), void** arguments, std::index_sequence<I...>) {
  kernel(*static_cast<Parameters*>(arguments[I])...);
}

// Returns 0, or 1 for a diverged warp, or 2 for arguments of the wrong number or size.
template <class... Parameters>
int launch(void (*kernel)(Parameters...), unsigned blocks, unsigned threads, unsigned seed,
           void** arguments, const size_t* sizes, size_t count) {
  if (std::vector<size_t>(sizes, sizes + count) != std::vector<size_t>{sizeof(Parameters)...})
    return 2;
  const auto bound = [&] { call(kernel, arguments, std::index_sequence_for<Parameters...>{}); };
  return run_grid(bound, blocks, threads, seed) ? 0 : 1;
}

template <class To, class From>
To same_bits(From from) {
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

}  // namespace emulator

#define EMULATE(kernel)                                                                 \
  extern "C" int launch_##kernel(unsigned blocks, unsigned threads, unsigned seed,      \
                                 void** arguments, const size_t* sizes, size_t count) { \
    return emulator::launch(kernel, blocks, threads, seed, arguments, sizes, count);    \
  }

inline void __syncwarp() { emulator::meet(emulator::Stop::kBarrier); }
inline void __syncthreads() { emulator::meet(emulator::Stop::kBlockBarrier); }
inline float __fadd_rn(float a, float b) { return a + b; }
inline int __ffs(int word) { return __builtin_ffs(word); }
inline unsigned __float_as_uint(float a) { return emulator::same_bits<unsigned>(a); }
inline float __uint_as_float(unsigned a) { return emulator::same_bits<float>(a); }
inline float __fdividef(float a, float b) { return a / b; }
inline float rsqrtf(float a) { return 1.0f / std::sqrt(a); }
inline int __popc(unsigned word) { return __builtin_popcount(word); }

inline float __shfl_xor_sync(unsigned, float value, int step) {
  const auto* warp = emulator::meet(emulator::Stop::kShuffle, __float_as_uint(value));
  return __uint_as_float(warp[(threadIdx.x % emulator::kLanes) ^ unsigned(step)].shown);
}

inline unsigned __ballot_sync(unsigned, bool vote) {
  const auto* warp = emulator::meet(emulator::Stop::kBallot, vote);
  unsigned votes = 0;
  for (unsigned lane = 0; lane < emulator::kLanes; ++lane) votes |= warp[lane].shown << lane;
  return votes;
}

// The position of the `offset`-th set bit at or above `base`, counting from one.
inline unsigned __fns(unsigned word, unsigned base, int offset) {
  for (unsigned bit = base; bit < 32; ++bit)
    if ((word >> bit & 1) && --offset == 0) return bit;
  return ~0u;
}
