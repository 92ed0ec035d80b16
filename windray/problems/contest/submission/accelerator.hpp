// What the two halves of a submission know of each other.
#pragma once

namespace windray {

// One search on a GPU. After any failure, `anneal` and `fetch` return false.
struct Accelerator {
  virtual ~Accelerator() = default;
  virtual void load(const Grid& grid, const Layout& layout) = 0;
  virtual bool anneal(AnnealSettings slice, const std::vector<Proposal>& proposals, float& price,
                      unsigned long long seed) = 0;
  virtual bool fetch(Layout& layout) = 0;
};

// Several for each GPU that works.
std::vector<std::unique_ptr<Accelerator>> open_accelerators();

constexpr TilingRules kCpuTiling{settings::algorithm::strips::least_rows,
                                 settings::algorithm::strips::gap_rows,
                                 settings::algorithm::strips::least_turbines};
constexpr TilingRules kGpuTiling{settings::gpu::strip_rows, settings::gpu::gap_rows,
                                 kCpuTiling.least_turbines};

}  // namespace windray
