// The GPU's entry points for large-eddy simulation: one thread for each cell or other item.
#include "rotors.hpp"
#include "streaming.hpp"

using namespace windray::les;

#define WR_KERNEL extern "C" __global__ void __launch_bounds__(128, 3)

WR_FN long long this_item() { return (long long)blockIdx.x * blockDim.x + threadIdx.x; }

WR_KERNEL update_cells(Simulation s, int step) {
  const long long row = this_item() / s.nx;
  if (row < s.ny * s.nz) Row(s, int(row), step).update(int(this_item() % s.nx));
}

WR_KERNEL load_markers(Simulation s, int step) {
  if (this_item() < marker_count(s)) load_marker(s, int(this_item()), step);
}

WR_KERNEL control_rotors(Simulation s, int) {
  if (this_item() < s.rotor_count) control(s, int(this_item()));
}

WR_KERNEL spread_forces(Simulation s, int) {
  if (this_item() < s.member_count) spread(s, int(this_item()));
}

WR_KERNEL sample_rows(Simulation s, const int* rows, int count, float* fields) {
  const long long i = this_item() / s.nx;
  if (i < count) Row(s, rows[i], 0).sample(int(this_item() % s.nx), fields + 4 * i * s.nx);
}

WR_KERNEL fill_rows(Simulation s, const int* rows, int count, float* fields) {
  const long long i = this_item() / s.nx;
  if (i < count) Row(s, rows[i], 0).fill(int(this_item() % s.nx), fields + 4 * i * s.nx);
}
