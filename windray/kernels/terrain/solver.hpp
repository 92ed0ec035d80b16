// Steady, neutral flow over terrain with the k-epsilon model: collocated finite volumes, and
// SIMPLEC with Rhie and Chow's fluxes. docs/terrain.md has the equations. The inflow's u* is 1.
#pragma once

#include "poisson.hpp"
#include "transport.hpp"
#include "turbulence.hpp"

namespace windray::terrain {

struct Damping {
  float courant;   // of the pseudo-time step, by the horizontal transport alone
  float order;     // see Transport::correct
  float rotation;  // 1 for Kato and Launder's production, 0 for the usual, which is more diffusive
  float pressure;  // the share of a correction that is taken
};

class Solver {
 public:
  Solver(const Mesh& mesh, const double* roughness, const Fields& fields)
      : mesh_(mesh),
        fields_(fields),
        transport_(mesh_),
        poisson_(mesh_),
        turbulence_(mesh_, roughness, fields),
        slopes_{Triple(mesh.size), Triple(mesh.size), Triple(mesh.size)},
        viscosity_slopes_(mesh.size),
        pressure_slopes_(mesh.size),
        inertia_(mesh.size),
        response_(mesh.size),
        stiffness_(mesh.size) {
    interpolate_fluxes();
    // The start's fluxes must balance, but its pressure owes nothing to that.
    std::fill(response_.begin(), response_.end(), 1.0f);
    project(0, 1e-3f, 30);
  }

  // Returns the root mean square of the cells' imbalance of mass, each as a share of its
  // throughflow.
  float iterate(const Damping& damping) {
    const float* const viscosity = turbulence_.viscosity.data();
    float* const velocity[] = {fields_.u, fields_.v, fields_.w};
    const auto differentiate = [&](int i) {
      for (int axis = 0; axis < 3; ++axis)
        transport_.differentiate(i, velocity[axis], kSmoothSpeed, slopes_[axis]);
    };
    for (Array& each : upwind_) each.assign(mesh_.plane, 0.0f);
    transport_.set_viscosity(0, viscosity), differentiate(1), fill_pressure_ghosts(fields_.p);
    for (int i = 1; i <= mesh_.nx; ++i) {
      if (i < mesh_.nx) differentiate(i + 1);
      transport_.set_viscosity(i, viscosity);
      transport_.differentiate(i, viscosity, 1e6f, viscosity_slopes_);
      differentiate_pressure(i, fields_.p), prepare(i, damping);
      for (int axis = 0; axis < 3; ++axis) move(i, axis, velocity[axis], damping.order);
    }
    fill_velocity_ghosts(), mesh_.fill_ghosts(response_.data()),
        mesh_.fill_ghosts(stiffness_.data());
    interpolate_fluxes();
    const float imbalance = project(damping.pressure, 0.25f, 2);
    turbulence_.update(transport_, inertia_);
    return imbalance;
  }

 private:
  static constexpr float kSmoothSpeed = 1.0f,
                         kLeastSpeed = 3.0f;     // in u*, some 5 and 15% of the wind
  static constexpr float kViscousShare = 0.15f;  // see `project`; much more would overshoot

  // From the slopes along the mesh's lines.
  WR_FN Vector gradient(const Triple& slopes, const At& at) const {
    const Mesh::Slope tilt = mesh_.slope(at, mesh_.levels[at.k].centre);
    const Real up = load(&slopes.z[at.cell]);
    return {load(&slopes.x[at.cell]) - tilt.x * up, load(&slopes.y[at.cell]) - tilt.y * up, up};
  }

  // The pseudo-time step, how cells respond to pressure, and the production of turbulence.
  void prepare(int i, const Damping& damping) {
    mesh_.in_plane(i, [&](const At& at) {
      const Transport::Ties tie = transport_.ties(at);
      const Real volume = mesh_.volume(at),
                 drag = at.k == 1 ? turbulence_.wall(at).drag : splat(0.0f);
      const Real rising = team::abs(load(&transport_.flux.z[at.cell]));
      const Real inertia =
          (tie.sideways() + rising + volume * (kLeastSpeed / mesh_.x.width[at.i])) /
          damping.courant;
      store(&inertia_[at.cell], inertia), store(&response_[at.cell], volume / (inertia + drag));
      store(&stiffness_[at.cell], volume / (tie.sideways() + tie.below + tie.above + drag));
      turbulence_.set_strain(at, gradient(slopes_[0], at), gradient(slopes_[1], at),
                             gradient(slopes_[2], at), damping.rotation);
    });
  }

  // One component of momentum. The stress's transposed part is the gradients times the viscosity's.
  // It is explicit, and would be unstable in the lowest layers, so it fades out there.
  void move(int i, int axis, float* velocity, float order) {
    mesh_.in_plane(i, [&](const At& at) {
      const float fading = std::max(1 - 2 / float(at.k), 0.0f);
      const Vector turned{gradient(slopes_[0], at)[axis], gradient(slopes_[1], at)[axis],
                          gradient(slopes_[2], at)[axis]};
      Real source = mesh_.volume(at) * (fading * turned.dot(gradient(viscosity_slopes_, at)) -
                                        gradient(pressure_slopes_, at)[axis]);
      Real sink = load(&inertia_[at.cell]);
      if (at.k == 1) {
        const Wall ground = turbulence_.wall(at);
        source -= ground.drag * ground.along[axis], sink += ground.drag;
        // Viscosity holds the velocity across the ground at 0, and couples the three components.
        const Mesh::Slope tilt = mesh_.slope(at, 0);
        const Vector normal{-tilt.x, -tilt.y, splat(1.0f)};
        const Real hold = load(&turbulence_.viscosity[at.cell]) * mesh_.ground_area(at) /
                          load(&turbulence_.wall_height[at.column]);
        source -= hold * ground.across * normal[axis];
        sink += hold * team::abs(normal[axis]) * (1.0f + team::abs(tilt.x) + team::abs(tilt.y)) /
                tilt.stretch();
      }
      store(&transport_.source[at.local], source), store(&transport_.sink[at.local], sink);
    });
    transport_.correct(i, slopes_[axis], order, upwind_[axis]);
    transport_.sweep(i, velocity, 1, Profile::kLogarithmic, [](Real, Real next) { return next; });
  }

  // The pressure is 0 beyond the outlet, and has no gradient across the inlet, sides and top.
  void fill_pressure_ghosts(float* pressure) const {
    const Mesh& mesh = mesh_;
    mesh.fill_ghosts(pressure);
    for (int c = 0; c < mesh.plane; ++c)
      pressure[c] = pressure[mesh.plane + c], pressure[(mesh.nx + 1) * mesh.plane + c] = 0;
    for (int c = mesh.nz * mesh.row; c < mesh.size; c += mesh.plane)
      std::copy_n(pressure + c, mesh.row, pressure + c + mesh.row);
  }

  void differentiate_pressure(int i, const float* pressure) {
    const Mesh& mesh = mesh_;
    mesh.in_plane(i, [&](const At& at) {
      const auto central = [&](int step, Real before, Real after, Real width) {
        return (Mesh::rise(pressure + at.cell - step, step) * (1.0f - before) +
                Mesh::rise(pressure + at.cell, step) * after) /
               width;
      };
      const Level& own = mesh.levels[at.k];
      store(&pressure_slopes_.x[at.cell],
            central(mesh.plane, splat(mesh.x.weight[at.i - 1]), splat(mesh.x.weight[at.i]),
                    splat(mesh.x.width[at.i])));
      store(&pressure_slopes_.y[at.cell],
            central(1, load(&mesh.y.weight[at.j - 1]), load(&mesh.y.weight[at.j]),
                    load(&mesh.y.width[at.j])));
      store(&pressure_slopes_.z[at.cell],
            central(mesh.row, splat(mesh.levels[at.k - 1].weight),
                    splat(at.k > 1 ? own.weight : 2 * own.weight), mesh.height(at)));
    });
  }

  // Each face's mean velocity, corrected by how far its own pressure gradient differs from the
  // mean.
  void interpolate_fluxes() {
    const Mesh& mesh = mesh_;
    const float *const p = fields_.p, *const stiffness = stiffness_.data();
    Triple& flux = transport_.flux;
    mesh.for_each(
        [&](const At& at) {
          if (!at.i) return store(&flux.x[at.cell], mesh.east_area(at) * load(fields_.u + at.cell));
          const Level& own = mesh.levels[at.k];
          const Mesh::Slope lid = mesh.slope(at, own.top);
          const Real east = Mesh::rise(p + at.cell, mesh.plane) * mesh.x.inverse_gap[at.i] -
                            mesh.east(pressure_slopes_.x.data(), at);
          const Real north = Mesh::rise(p + at.cell, 1) * load(&mesh.y.inverse_gap[at.j]) -
                             mesh.north(pressure_slopes_.y.data(), at);
          const Real top =
              Mesh::rise(p + at.cell, mesh.row) * own.inverse_gap / load(&mesh.depth[at.column]) -
              mesh.top(pressure_slopes_.z.data(), at);
          const Real rising = mesh.top(fields_.w, at) - lid.x * mesh.top(fields_.u, at) -
                              lid.y * mesh.top(fields_.v, at);
          store(&flux.x[at.cell],
                mesh.east_area(at) * (mesh.east(fields_.u, at) - mesh.east(stiffness, at) * east));
          store(&flux.y[at.cell], mesh.north_area(at) * (mesh.north(fields_.v, at) -
                                                         mesh.north(stiffness, at) * north));
          if (at.k < mesh.nz)
            store(&flux.z[at.cell],
                  mesh.ground_area(at) * (rising - mesh.top(stiffness, at) * lid.stretch() * top));
        },
        0);
    for (int i = 1; i <= mesh.nx; ++i) mesh.close_side(flux.y.data(), i);
  }

  // Corrects fluxes, velocity and pressure towards a balance of mass, and returns the imbalance.
  float project(float pressure_share, float reduction, int most_steps) {
    const Mesh& mesh = mesh_;
    Triple &faces = poisson_.conductances(), &flux = transport_.flux;
    const float* const response = response_.data();
    double squares = 0;
    mesh.for_each([&](const At& at) {
      const Level& own = mesh.levels[at.k];
      const Real excess = outflow(mesh, flux, at.cell), volume = mesh.volume(at);
      const Real share = excess * mesh.x.width[at.i] /
                         (volume * (team::abs(load(fields_.u + at.cell)) + kLeastSpeed));
      squares += team::sum(share * share);
      store(&poisson_.sources()[at.cell], -excess);
      // Viscosity, not inertia, resists short waves of pressure, and this is its part of the
      // answer.
      store(fields_.p + at.cell, load(fields_.p + at.cell) -
                                     kViscousShare * pressure_share *
                                         load(&turbulence_.viscosity[at.cell]) * excess / volume);
      store(&faces.x[at.cell],
            mesh.east(response, at) * mesh.east_area(at) * mesh.x.inverse_gap[at.i]);
      store(&faces.y[at.cell],
            mesh.north(response, at) * mesh.north_area(at) * load(&mesh.y.inverse_gap[at.j]));
      if (at.k < mesh.nz)
        store(&faces.z[at.cell], mesh.top(response, at) * mesh.ground_area(at) *
                                     mesh.slope(at, own.top).stretch() * own.inverse_gap /
                                     load(&mesh.depth[at.column]));
    });
    for (int i = 1; i <= mesh.nx; ++i) mesh.close_side(faces.y.data(), i);
    poisson_.solve(reduction, most_steps);
    float* const change = poisson_.solution.data();
    fill_pressure_ghosts(change);
    const auto apply = [&](const At& at) {
      const auto lower = [&](float* field, Real by) {
        store(field + at.cell, load(field + at.cell) - by);
      };
      lower(flux.x.data(), load(&faces.x[at.cell]) * Mesh::rise(change + at.cell, mesh.plane));
      lower(flux.y.data(), load(&faces.y[at.cell]) * Mesh::rise(change + at.cell, 1));
      lower(flux.z.data(), load(&faces.z[at.cell]) * Mesh::rise(change + at.cell, mesh.row));
      // As the fluxes change, with no cross terms, or air would be sent through sloping ground.
      const Mesh::Slope tilt = mesh.slope(at, mesh.levels[at.k].centre);
      Vector push{load(&pressure_slopes_.x[at.cell]), load(&pressure_slopes_.y[at.cell]),
                  load(&pressure_slopes_.z[at.cell])};
      push.z = tilt.stretch() * push.z + tilt.x * push.x + tilt.y * push.y;
      const Real own = load(response + at.cell);
      lower(fields_.u, own * push.x), lower(fields_.v, own * push.y),
          lower(fields_.w, own * push.z);
      lower(fields_.p, -pressure_share * load(change + at.cell));
    };
    for (int i = 1; i <= mesh.nx; ++i) differentiate_pressure(i, change), mesh.in_plane(i, apply);
    fill_velocity_ghosts();
    return float(std::sqrt(squares / (double(mesh.nx) * mesh.ny * mesh.nz)));
  }

  void fill_velocity_ghosts() {
    mesh_.fill_ghosts(fields_.u), mesh_.fill_ghosts(fields_.v, -1), mesh_.fill_ghosts(fields_.w);
  }

  const Mesh mesh_;
  const Fields fields_;
  Transport transport_;
  Poisson poisson_;
  Turbulence turbulence_;
  Triple slopes_[3], viscosity_slopes_, pressure_slopes_;  // the first are the velocity's
  Array inertia_;
  Array response_, stiffness_;  // of a cell to a long wave of pressure, and to a short one
  Array upwind_[3];             // see Transport::correct
};

}  // namespace windray::terrain
