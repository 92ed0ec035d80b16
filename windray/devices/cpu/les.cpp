// Binds large-eddy simulation; devices/les.py says what it takes.
#include <nanobind/nanobind.h>

#include <algorithm>
#include <cstring>

#include "arrays.hpp"
#include "flush.hpp"
#include "host/thread_group.hpp"
#include "les/rotors.hpp"
#include "les/streaming.hpp"
#include "module.hpp"

namespace nb = nanobind;
using namespace windray::les;

namespace {

constexpr int kCellsPerTask = 1 << 14, kItemsPerTask = 1 << 11;

class Stepper {
 public:
  Stepper(nb::bytes simulation, int threads) : threads_(threads) {
    if (simulation.size() != sizeof s_) throw nb::value_error("this is no Simulation");
    std::memcpy(&s_, simulation.data(), sizeof s_);
  }

  void advance(int steps) {
    const nb::gil_scoped_release unlocked;
    for (int step = 0; step < steps; ++step) {
      for_each(s_.ny * s_.nz, rows_per_task(), [&](int row) { update(s_, row, step); });
      for_each(marker_count(s_), kItemsPerTask, [&](int i) { load_marker(s_, i, step); });
      for_each(s_.rotor_count, 4, [&](int i) { control(s_, i); });
      for_each(s_.member_count, kItemsPerTask, [&](int i) { spread(s_, i); });
    }
  }

  template <bool kFills>
  void visit(Array<const int> rows, Array<float> fields) {
    if (fields.size() != 4 * rows.size() * s_.nx) throw nb::value_error("the fields do not fit");
    const nb::gil_scoped_release unlocked;
    for_each(length(rows), rows_per_task(), [&](int i) {
      const Row row(s_, rows.data()[i], 0);
      float* const own = fields.data() + size_t(4) * i * s_.nx;
      for (int x = 0; x < s_.nx; x += kLanes) kFills ? row.fill(x, own) : row.sample(x, own);
    });
  }

 private:
  static __attribute__((noinline)) void update(const Simulation& s, int index, int step) {
    const Row row(s, index, step);
    for (int x = 0; x < s.nx; x += kLanes) row.update(x);
  }

  int rows_per_task() const { return std::max(kCellsPerTask / s_.nx, 1); }

  template <class Body>
  void for_each(int count, int per_task, Body body) {
    if (count == 0) return;
    threads_.for_each((count + per_task - 1) / per_task, [&](int task) {
      [[maybe_unused]] const FlushToZero flushing;
      for (int i = task * per_task; i < std::min((task + 1) * per_task, count); ++i) body(i);
    });
  }

  Simulation s_;
  windray::ThreadGroup threads_;
};

}  // namespace

WINDRAY_DEFINE_MODULE(WINDRAY_MODULE) {
  nb::class_<Stepper>(module, "Stepper")
      .def(nb::init<nb::bytes, int>())
      .def("advance", &Stepper::advance)
      .def("sample_rows", &Stepper::visit<false>)
      .def("fill_rows", &Stepper::visit<true>);
}
