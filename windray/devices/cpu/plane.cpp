// Binds the plane's kernels for the CPU. They take the same structs as on the GPU, as bytes.
#include <nanobind/nanobind.h>

#include <cstring>

#include "module.hpp"
#include "plane/models.hpp"
#include "plane/relax.hpp"
#include "plane/searches.hpp"

namespace nb = nanobind;
using namespace windray::plane;

namespace {

template <class Struct>
Struct unpack(const nb::bytes& bytes) {
  if (bytes.size() != sizeof(Struct)) throw nb::value_error("a struct has the wrong size");
  Struct unpacked;
  std::memcpy(&unpacked, bytes.data(), sizeof unpacked);
  return unpacked;
}

template <auto kSearch>
void run(nb::bytes plane_bytes, nb::bytes batch_bytes, nb::bytes settings_bytes) {
  const auto plane = unpack<Plane>(plane_bytes);
  const auto batch = unpack<Batch>(batch_bytes);
  const auto settings = unpack<BatchSettings>(settings_bytes);
  const nb::gil_scoped_release unlocked;
  for_each_item(batch, 0, [&](const Item& item, windray::Random& random) {
    return kSearch(plane, item, settings, random);
  });
}

template <class Model>
void bind(nb::module_& module, const char* name) {
  module.def_submodule(name)
      .def("anneal_batch", &run<anneal<Model>>)
      .def("repair_batch", &run<repair<Model>>)
      .def("propose_batch", &run<propose<Model>>)
      .def("relax_batch", &run<relax>);
}

}  // namespace

WINDRAY_DEFINE_MODULE(WINDRAY_MODULE) {
  bind<Gaussian>(module, "Gaussian");
  bind<TopHat>(module, "TopHat");
  bind<Niayifar>(module, "Niayifar");
  bind<Fitted>(module, "Fitted");
  bind<Ising>(module, "Ising");
  bind<Overlap>(module, "Overlap");
}
