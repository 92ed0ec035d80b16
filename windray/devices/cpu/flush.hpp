// Small corrections to a flow fade into subnormal numbers, which are a hundred times as slow.
#pragma once

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

// For this thread, while it lives.
struct FlushToZero {
#ifdef __SSE2__
  const unsigned before = _mm_getcsr();
  FlushToZero() { _mm_setcsr(before | 0x8040); }
  ~FlushToZero() { _mm_setcsr(before); }
#endif
};
