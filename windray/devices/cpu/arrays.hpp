// NumPy's arrays as the bindings see them.
#pragma once

#include <nanobind/ndarray.h>

#include <type_traits>

template <class T>
using Array = nanobind::ndarray<T, nanobind::c_contig, nanobind::device::cpu>;

// A table of integers, read as one struct of integers for each row.
template <class Record, class Element>
auto* records(const Array<Element>& table) {
  using Target = std::conditional_t<std::is_const_v<Element>, const Record, Record>;
  return reinterpret_cast<Target*>(table.data());
}

inline int length(const Array<const int>& table) { return int(table.shape(0)); }
