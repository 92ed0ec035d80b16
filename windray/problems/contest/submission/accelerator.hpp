// What the two halves of a submission know of each other.
#pragma once

namespace windray {

using Layout = std::vector<Cell>;  // sorted by row, then column

// One search on a GPU. After any failure, `anneal` and `fetch` return false.
struct Accelerator {
  virtual ~Accelerator() = default;
  virtual void load(const Grid& grid, int halo, const Layout& layout) = 0;
  virtual bool anneal(AnnealSettings slice, const std::vector<Proposal>& proposals, float& price,
                      unsigned long long seed) = 0;
  virtual bool fetch(Layout& layout) = 0;
};

// Several for each GPU that works.
std::vector<std::unique_ptr<Accelerator>> open_accelerators();

// No more turbines fit in so many rows than there are squares too small to hold two.
inline int room_in(const Grid& grid, int rows) {
  const int side = int(std::sqrt((grid.clearance_squared - 1) / 2)) + 1;
  return std::min(grid.max_count, (grid.width + side - 1) / side * ((rows + side - 1) / side));
}

// The arrays of a farm, as the constructor of `Farm` divides them.
inline int farm_ints(int height, int capacity) {
  return height + 2 + 2 * (capacity + 2 * kPadding);
}
inline int farm_floats(int capacity) { return 5 * (capacity + kPadding); }

}  // namespace windray
