// Launches the annealing kernels as windray/devices/cuda/farm.py does, through the CUDA runtime.
#pragma once

namespace windray {

class GpuSearch : public Accelerator {
 public:
  GpuSearch(int device, int teams) : device_(device), teams_(teams) {}

  void load(const Grid& grid, const Layout& layout) override {
    check(cudaSetDevice(device_));
    if (!stream_) {
      check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking));
      check(cudaEventCreateWithFlags(&idle_, cudaEventBlockingSync | cudaEventDisableTiming));
    }
    turbines_ = int(layout.size());
    memory_ = {grid, grid.max_count, memory<int>(kInts, farm_ints(grid.height, grid.max_count)),
               memory<float>(kFloats, farm_floats(grid.height, grid.max_count))};
    memory_.grid.wind = upload(kWind, grid.wind, size_t(grid.width) * grid.height);
    memory<Cell>(kCells, grid.max_count);
    launch(arrange_cells, 1, memory_, upload(kCells, layout.data(), layout.size()),
           int(layout.size()));
    launch(measure_loads, teams_, memory_, teams_);
  }

  bool anneal(AnnealSettings slice, const std::vector<Proposal>& proposals, float& price,
              unsigned long long seed) override {
    // A warp has lanes to spare for more candidates, which make "no turbine" rarer by as much.
    std::vector<Proposal> wide = proposals;
    float before = 0, after = 0;
    for (Proposal& kind : wide) {
      before += float(kind.candidates);
      after += float(kind.candidates = (kind.candidates + kPadding - 1) / kPadding * kPadding);
    }
    slice.reluctance += std::log(after / before);
    const int blocks = std::max(teams_ / kTeamsPerBlock, 1);
    Decomposition tiles = tiling<Jensen>(memory_.grid, slice.strip, turbines_, blocks, kGpuTiling);
    tiles.ints = memory<int>(kTeamInts, size_t(tiles.strips) * tiles.ints_each);
    tiles.floats = memory<float>(kTeamFloats, size_t(tiles.strips) * tiles.floats_each);
    tiles.seed = seed;
    AnnealState* states = memory<AnnealState>(kStates, blocks);
    launch(anneal_strips, tiles.strips * kTeamsPerBlock, memory_, tiles, slice,
           upload(kProposals, wide.data(), wide.size()), int(wide.size()), price, states);
    launch(gather_strips, 1, memory_, tiles, memory<Cell>(kCells, memory_.capacity));
    launch(measure_loads, teams_, memory_, teams_);
    const std::vector<AnnealState> found = download(states, tiles.strips);
    turbines_ = std::clamp(download(memory_.ints, 1)[0], 0, memory_.capacity);
    price = 0;
    for (const AnnealState& state : found) price += state.price / float(found.size());
    return works_;
  }

  // The cells are those that the last `load` or `gather_strips` arranged.
  bool fetch(Layout& layout) override {
    const int count = download(memory_.ints, 1)[0];
    works_ &= 0 <= count && count <= memory_.capacity;
    if (works_) layout = download(memory<Cell>(kCells, memory_.capacity), count);
    return works_;
  }

 private:
  enum Purpose { kWind, kInts, kFloats, kCells, kProposals, kStates, kTeamInts, kTeamFloats };

  void check(cudaError_t status) { works_ &= status == cudaSuccess; }

  // Kept from one call to the next, and grown as needed.
  template <class T>
  T* memory(Purpose purpose, size_t count) {
    auto& [address, bytes] = blocks_[purpose];
    if (works_ && count * sizeof(T) > bytes) {
      check(cudaFree(address));
      check(cudaMalloc(&address, bytes = count * sizeof(T)));
    }
    return static_cast<T*>(address);
  }

  template <class T>
  const T* upload(Purpose purpose, const T* from, size_t count) {
    T* to = memory<T>(purpose, count);
    if (works_)
      check(cudaMemcpyAsync(to, from, count * sizeof(T), cudaMemcpyHostToDevice, stream_));
    return to;
  }

  template <class T>
  std::vector<T> download(const T* from, int count) {
    std::vector<T> to(count);
    if (!works_) return to;
    check(cudaEventRecord(idle_, stream_));
    check(cudaEventSynchronize(idle_));
    check(cudaMemcpyAsync(to.data(), from, count * sizeof(T), cudaMemcpyDeviceToHost, stream_));
    check(cudaStreamSynchronize(stream_));
    return to;
  }

  // Deducing one list of types from both the kernel and its arguments makes them agree.
  template <class... Parameters>
  void launch(void (*kernel)(Parameters...), int teams, Parameters... arguments) {
    void* addresses[] = {&arguments...};
    const unsigned blocks = unsigned(teams + kTeamsPerBlock - 1) / kTeamsPerBlock;
    const unsigned threads = 32 * unsigned(teams < kTeamsPerBlock ? teams : kTeamsPerBlock);
    if (works_) check(cudaLaunchKernel(kernel, blocks, threads, addresses, 0, stream_));
  }

  const int device_, teams_;
  bool works_ = true;
  cudaStream_t stream_ = nullptr;
  cudaEvent_t idle_ = nullptr;
  std::map<Purpose, std::pair<void*, size_t>> blocks_;
  FarmMemory memory_{};
  int turbines_ = 0;  // when last counted; close enough for choosing the number of strips
};

std::vector<std::unique_ptr<Accelerator>> open_accelerators() {
  namespace gpu = settings::gpu;
  std::vector<std::unique_ptr<Accelerator>> searches;
  int devices = 0, multiprocessors = 0;
  if (cudaGetDeviceCount(&devices) != cudaSuccess) devices = 0;
  for (int device = 0; device < devices; ++device) {
    if (cudaDeviceGetAttribute(&multiprocessors, cudaDevAttrMultiProcessorCount, device)) continue;
    const int teams = multiprocessors * gpu::teams_per_multiprocessor;
    const int count = std::clamp(teams / gpu::teams_per_search, 1, int(gpu::max_searches));
    for (int i = 0; i < count; ++i)
      searches.push_back(std::make_unique<GpuSearch>(device, teams / count));
  }
  return searches;
}

}  // namespace windray
