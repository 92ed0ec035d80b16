// Convection and diffusion of one field. Upwind convection and the diffusion between neighbours are
// implicit. The second order of convection and the mesh's cross terms are corrections to those.
//
// Each step takes one plane across the wind, so that a caller can do all its work there in cache.
#pragma once

#include "mesh.hpp"

namespace windray::terrain {

// How a field varies with height near the ground.
enum class Profile { kLogarithmic, kInverse };

class Transport {
 public:
  explicit Transport(const Mesh& mesh)
      : flux(mesh.size),
        conductance(mesh.size),
        source(mesh.plane),
        sink(mesh.plane),
        mesh_(mesh),
        corrections_(mesh.plane),
        changes_(mesh.plane),
        ratios_(mesh.plane) {}

  Triple flux;         // of air through each face
  Triple conductance;  // of each face, for momentum
  // Of one plane, for `sweep`. The sink is a drag on the change of a field, and so leaves the
  // solution alone.
  Array source, sink;

  void set_viscosity(int i, const float* viscosity) {
    const Mesh& mesh = mesh_;
    mesh.in_plane(i, [&](const At& at) {
      const Level& level = mesh.levels[at.k];
      const Real tall =
          mesh.slope(at, level.top).stretch() * level.log_gradient / load(&mesh.depth[at.column]);
      store(&conductance.x[at.cell],
            mesh.east(viscosity, at) * mesh.east_area(at) * mesh.x.inverse_gap[at.i]);
      store(&conductance.y[at.cell],
            mesh.north(viscosity, at) * mesh.north_area(at) * load(&mesh.y.inverse_gap[at.j]));
      store(&conductance.z[at.cell], mesh.top(viscosity, at) * mesh.ground_area(at) * tall);
    });
    mesh.close_side(conductance.y.data(), i);
  }

  // Along the mesh's lines, by van Albada's limiter. Differences under `smooth` are not limited.
  void differentiate(int i, const float* field, float smooth, Triple& slopes) const {
    const Mesh& mesh = mesh_;
    mesh.in_plane(i, [&](const At& at) {
      const auto limited = [&](int step, Real before, Real after) {
        const Real a = Mesh::rise(field + at.cell - step, step),
                   b = Mesh::rise(field + at.cell, step);
        const Real for_a = b * b + smooth * smooth, for_b = a * a + smooth * smooth;
        return (for_a * a * before + for_b * b * after) / (for_a + for_b);
      };
      const Level &own = mesh.levels[at.k], &under = mesh.levels[at.k - 1];
      const Real up = splat(own.log_gradient * own.above),
                 down = splat(under.log_gradient * own.below);
      const Real vertical = at.k > 1 ? limited(mesh.row, down, up)
                                     : Mesh::rise(field + at.cell, mesh.row) * own.log_gradient;
      store(&slopes.x[at.cell], limited(mesh.plane, splat(mesh.x.inverse_gap[at.i - 1]),
                                        splat(mesh.x.inverse_gap[at.i])));
      store(&slopes.y[at.cell],
            limited(1, load(&mesh.y.inverse_gap[at.j - 1]), load(&mesh.y.inverse_gap[at.j])));
      store(&slopes.z[at.cell], vertical / load(&mesh.depth[at.column]));
    });
  }

  // Adds the corrections to the source. `order` is 1 for convection of second order, and 0 for
  // first.
  void correct(int i, const Triple& slopes, float order, Array& upwind) {
    const Mesh& mesh = mesh_;
    mesh.in_plane(i, [&](const At& at) {
      const Level &own = mesh.levels[at.k], &above = mesh.levels[at.k + 1];
      const Real depth = load(&mesh.depth[at.column]);
      const auto convected = [&](const Array& air, const Array& slope, int step, Real before,
                                 Real after) {
        const Real through = load(&air[at.cell]);
        return (order / 2) * through *
               (through > 0.0f ? before * load(&slope[at.cell])
                               : -after * load(&slope[at.cell + step]));
      };
      const float tilt = 1 - own.centre;
      const Real east = load(&conductance.x[at.cell]) *
                        Mesh::rise(&mesh.depth[at.column], mesh.row) *
                        mesh.east(slopes.z.data(), at);
      const Real north = load(&conductance.y[at.cell]) * Mesh::rise(&mesh.depth[at.column], 1) *
                         mesh.north(slopes.z.data(), at);
      const Mesh::Slope lid = mesh.slope(at, own.top);
      const Real top =
          load(&conductance.z[at.cell]) * depth / (lid.stretch() * own.log_gradient) *
          (lid.x * mesh.top(slopes.x.data(), at) + lid.y * mesh.top(slopes.y.data(), at));
      store(&corrections_.x[at.local],
            convected(flux.x, slopes.x, mesh.plane, splat(mesh.x.width[at.i]),
                      splat(mesh.x.width[at.i + 1])) -
                tilt * east);
      store(&corrections_.y[at.local], convected(flux.y, slopes.y, 1, load(&mesh.y.width[at.j]),
                                                 load(&mesh.y.width[at.j + 1])) -
                                           tilt * north);
      store(&corrections_.z[at.local],
            convected(flux.z, slopes.z, mesh.row, depth * own.thickness, depth * above.thickness) +
                top);
    });
    mesh.in_plane(i, [&](const At& at) {
      const Real out = load(&corrections_.x[at.local]) - load(&upwind[at.local]) +
                       Mesh::rise(&corrections_.y[at.local - 1], 1) +
                       Mesh::rise(&corrections_.z[at.local - mesh.row], mesh.row);
      store(&source[at.local], load(&source[at.local]) - out);
    });
    upwind.swap(corrections_.x);
  }

  // A cell's ties to its neighbours.
  struct Ties {
    Real west, east, south, north, below, above;
    WR_FN Real sideways() const { return west + east + south + north; }
  };

  WR_FN Ties ties(const At& at, float diffusivity = 1,
                  Profile profile = Profile::kLogarithmic) const {
    const Real zero = splat(0.0f);
    const auto before = [&](const Array& face, const Array& air, int step, float factor) {
      return factor * load(&face[at.cell - step]) + max(load(&air[at.cell - step]), zero);
    };
    const auto after = [&](const Array& face, const Array& air, float factor) {
      return factor * load(&face[at.cell]) + max(-load(&air[at.cell]), zero);
    };
    const auto vertical = [&](int k) {
      return diffusivity * (profile == Profile::kInverse ? mesh_.levels[k].inverse_gradient : 1);
    };
    return {before(conductance.x, flux.x, mesh_.plane, diffusivity),
            after(conductance.x, flux.x, diffusivity),
            before(conductance.y, flux.y, 1, diffusivity),
            after(conductance.y, flux.y, diffusivity),
            before(conductance.z, flux.z, mesh_.row, vertical(at.k - 1)),
            after(conductance.z, flux.z, vertical(at.k))};
  }

  // Solves each column for its change. `bound(old, new)` may limit that.
  template <class Bound>
  void sweep(int i, float* field, float diffusivity, Profile profile, Bound bound) {
    const Mesh& mesh = mesh_;
    mesh.in_plane(i, [&](const At& at) {
      const int b = at.local;
      const Ties tie = ties(at, diffusivity, profile);
      const auto to = [&](int step) { return Mesh::rise(field + at.cell, step); };
      const Real rest = load(&source[b]) + tie.west * to(-mesh.plane) + tie.east * to(mesh.plane) +
                        tie.south * to(-1) + tie.north * to(1) + tie.below * to(-mesh.row) +
                        tie.above * to(mesh.row);
      const Real pivot = 1.0f / (load(&sink[b]) + tie.sideways() + tie.above +
                                 tie.below * (1.0f - load(&ratios_[b - mesh.row])));
      store(&ratios_[b], tie.above * pivot);
      store(&changes_[b], (rest + tie.below * load(&changes_[b - mesh.row])) * pivot);
    });
    for (int k = mesh.nz; k >= 1; --k)
      for (int j = 1; j <= mesh.ny; j += team::kWidth) {
        const int b = k * mesh.row + j, c = i * mesh.plane + b;
        const Real change = load(&changes_[b]) + load(&ratios_[b]) * load(&changes_[b + mesh.row]);
        store(&changes_[b], change),
            store(field + c, bound(load(field + c), load(field + c) + change));
      }
  }

 private:
  const Mesh& mesh_;
  Triple corrections_;  // these three are of one plane
  Array changes_, ratios_;
};

}  // namespace windray::terrain
