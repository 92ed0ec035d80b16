// The k-epsilon model, with its wall function for rough ground. docs/terrain.md has the equations.
#pragma once

#include "fields.hpp"
#include "transport.hpp"

namespace windray::terrain {

// Sigma for epsilon follows from the others, for the logarithmic law to be a solution.
constexpr float kKarman = 0.4f, kCmu = 0.09f, kRootCmu = 0.3f, kC1 = 1.44f, kC2 = 1.92f;
constexpr float kEpsilonDiffusivity = (kC2 - kC1) * kRootCmu / (kKarman * kKarman);

// Of a cell on the ground.
struct Wall {
  Vector along;   // the velocity's part along the ground
  Real across;    // and its part across, in units of (-slope, 1)
  Real friction;  // the velocity scale of its turbulence
  Real drag;      // the force on the ground for a unit of speed
};

class Turbulence {
 public:
  Turbulence(const Mesh& mesh, const double* roughness, const Fields& fields)
      : viscosity(mesh.size),
        wall_height(mesh.map_of(roughness)),
        mesh_(mesh),
        fields_(fields),
        strain_(mesh.size),
        production_(mesh.plane),
        wall_drag_(wall_height.size()) {
    for (size_t c = 0; c < wall_height.size(); ++c) {
      const float stretch =
          std::sqrt(1 + std::pow(mesh.slope_x[c], 2.0f) + std::pow(mesh.slope_y[c], 2.0f));
      const float z0 = wall_height[c];
      wall_height[c] += mesh.levels[1].centre * mesh.depth[c] / stretch;
      wall_drag_[c] = kKarman / std::log(wall_height[c] / z0);
    }
    for (int c = 0; c < mesh.size; ++c)
      viscosity[c] = kCmu * fields.k[c] * fields.k[c] / fields.epsilon[c];
    most_viscosity_ = 5 * viscosity[(mesh.nz + 1) * mesh.row];
  }

  Array viscosity;
  Array wall_height;  // of the first cell's centre, with z0

  WR_FN Wall wall(const At& at) const {
    const Mesh::Slope tilt = mesh_.slope(at, 0);
    const Vector own{load(fields_.u + at.cell), load(fields_.v + at.cell),
                     load(fields_.w + at.cell)};
    const Real across = (own.z - tilt.x * own.x - tilt.y * own.y) / tilt.stretch();
    const Real friction = team::sqrt(kRootCmu * load(fields_.k + at.cell));
    return {{own.x + across * tilt.x, own.y + across * tilt.y, own.z - across},
            across,
            friction,
            friction * load(&wall_drag_[at.column]) * mesh_.ground_area(at) *
                team::sqrt(tilt.stretch())};
  }

  // From the gradients of the velocity's components.
  WR_FN void set_strain(const At& at, const Vector& u, const Vector& v, const Vector& w,
                        float rotation) {
    const Vector shear{u.y + v.x, u.z + w.x, v.z + w.y}, strain{u.x, v.y, w.z};
    const Vector curl{w.y - v.z, u.z - w.x, v.x - u.y};
    // Kato and Launder's form, or air that merely slows down before a hill would make turbulence.
    const Real plain = shear.dot(shear) + 2.0f * strain.dot(strain);
    store(&strain_[at.cell], plain + rotation * (team::sqrt(plain * curl.dot(curl)) - plain));
  }

  // One pseudo-time step of k, epsilon and the viscosity.
  void update(Transport& transport, const Array& inertia) {
    for (int i = 1; i <= mesh_.nx; ++i) update_plane(i, transport, inertia);
    for (float* each : {fields_.k, fields_.epsilon, viscosity.data()}) mesh_.fill_ghosts(each);
  }

 private:
  static constexpr float kMostProduction = 20;  // over the dissipation

  static WR_FN Real square(Real a) { return a * a; }

  void update_plane(int i, Transport& transport, const Array& inertia) {
    const Mesh& mesh = mesh_;
    float *const k = fields_.k, *const epsilon = fields_.epsilon;
    const auto gently = [](float floor) {
      return [floor](Real old, Real next) {
        return max(min(max(next, 0.5f * old), 2.0f * old), splat(floor));
      };
    };
    const auto at_wall = [&](const At& at, const Wall& ground) {
      return square(ground.friction) * ground.friction / (kKarman * load(&wall_height[at.column]));
    };
    mesh.in_plane(i, [&](const At& at) {
      Real made = load(&viscosity[at.cell]) * load(&strain_[at.cell]),
           lost = load(epsilon + at.cell);
      if (at.k == 1) {
        const Wall ground = wall(at);
        lost = at_wall(at, ground);
        made = lost * square(load(&wall_drag_[at.column]) / ground.friction) *
               ground.along.dot(ground.along);
      }
      store(&production_[at.local], made = min(made, kMostProduction * lost));
      store(&transport.source[at.local], mesh.volume(at) * (made - lost));
      store(&transport.sink[at.local],
            load(&inertia[at.cell]) + mesh.volume(at) * lost / load(k + at.cell));
    });
    transport.sweep(i, k, 1, Profile::kLogarithmic, gently(1e-4f));

    mesh.in_plane(i, [&](const At& at) {
      const Real own = load(epsilon + at.cell);
      const Real rate = mesh.volume(at) * mesh.levels[at.k].square_mean * own / load(k + at.cell);
      store(&transport.source[at.local], rate * (kC1 * load(&production_[at.local]) - kC2 * own));
      store(&transport.sink[at.local],
            at.k == 1 ? splat(1e30f) : load(&inertia[at.cell]) + kC2 * rate);
      if (at.k == 1) store(epsilon + at.cell, at_wall(at, wall(at)));
    });
    transport.sweep(i, epsilon, kEpsilonDiffusivity, Profile::kInverse, gently(1e-9f));

    mesh.in_plane(i, [&](const At& at) {
      const Real next =
          min(kCmu * square(load(k + at.cell)) / load(epsilon + at.cell), splat(most_viscosity_));
      store(&viscosity[at.cell], 0.5f * (load(&viscosity[at.cell]) + next));
    });
  }

  const Mesh& mesh_;
  const Fields fields_;
  Array strain_, production_;
  Array wall_drag_;  // kappa over the logarithm of wall_height / z0
  float most_viscosity_;
};

}  // namespace windray::terrain
