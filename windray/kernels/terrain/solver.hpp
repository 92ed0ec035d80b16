// Steady, neutral flow over terrain with the k-epsilon model: collocated finite volumes, and
// SIMPLEC with Rhie and Chow's fluxes. docs/terrain.md has the equations. The inflow's u* is 1.
#pragma once

#include "poisson.hpp"
#include "transport.hpp"

namespace windray::terrain {

// Sigma for epsilon follows from the others, for the logarithmic law to be a solution.
constexpr float kKarman = 0.4f, kCmu = 0.09f, kRootCmu = 0.3f, kC1 = 1.44f, kC2 = 1.92f;
constexpr float kEpsilonDiffusivity = (kC2 - kC1) * kRootCmu / (kKarman * kKarman);

struct Fields {
  float *u, *v, *w, *p, *k, *epsilon;  // the ghosts at the inlet and the top hold the inflow
};

struct Damping {
  float courant;   // of the pseudo-time step, by the horizontal transport alone
  float order;     // see Transport::correct
  float pressure;  // the share of a correction that is taken
};

class Solver {
 public:
  Solver(const Mesh& mesh, const double* roughness, const Fields& fields)
      : mesh_(mesh),
        fields_(fields),
        transport_(mesh_),
        poisson_(mesh_),
        slopes_{Triple(mesh.size), Triple(mesh.size), Triple(mesh.size)},
        other_slopes_(mesh.size),
        pressure_slopes_(mesh.size),
        viscosity_(mesh.size),
        strain_(mesh.size), production_(mesh.size),
        inertia_(mesh.size),
        response_(mesh.size),
        stiffness_(mesh.size),
        wall_height_(mesh.map_of(roughness)),
        wall_drag_(wall_height_.size()) {
    for (size_t c = 0; c < wall_height_.size(); ++c) {
      const float stretch =
          std::sqrt(1 + std::pow(mesh.slope_x[c], 2.0f) + std::pow(mesh.slope_y[c], 2.0f));
      const float z0 = wall_height_[c];
      wall_height_[c] += mesh.levels[1].centre * mesh.depth[c] / stretch;
      wall_drag_[c] = kKarman / std::log(wall_height_[c] / z0);
    }
    for (int c = 0; c < mesh.size; ++c)
      viscosity_[c] = kCmu * fields.k[c] * fields.k[c] / fields.epsilon[c];
    most_viscosity_ = 5 * viscosity_[(mesh.nz + 1) * mesh.row];
    interpolate_fluxes();
    // The start's fluxes must balance, but its pressure owes nothing to that.
    std::fill(response_.begin(), response_.end(), 1.0f);
    project(0, 1e-3f, 30);
  }

  // Returns the root mean square of the cells' imbalance of mass, each as a share of its
  // throughflow.
  float iterate(const Damping& damping) {
    transport_.set_viscosity(viscosity_.data());
    float* const velocity[] = {fields_.u, fields_.v, fields_.w};
    for (int axis = 0; axis < 3; ++axis)
      transport_.differentiate(velocity[axis], kSmoothSpeed, slopes_[axis]);
    transport_.differentiate(viscosity_.data(), 1e6f, other_slopes_);
    differentiate_pressure(fields_.p);
    prepare(damping.courant);
    for (int axis = 0; axis < 3; ++axis) move(axis, velocity[axis], damping.order);
    interpolate_fluxes();
    const float imbalance = project(damping.pressure, 0.25f, 4);
    update_turbulence();
    return imbalance;
  }

 private:
  static constexpr float kSmoothSpeed = 1.0f,
                         kLeastSpeed = 3.0f;    // in u*, some 5 and 15% of the wind
  static constexpr float kViscousShare = 0.4f;  // more would overshoot on a chequerboard
  static constexpr float kMostProduction = 20;  // over the dissipation

  struct Vector {
    Real x, y, z;
    WR_FN Real operator[](int axis) const { return axis == 0 ? x : axis == 1 ? y : z; }
    WR_FN Real dot(const Vector& other) const { return x * other.x + y * other.y + z * other.z; }
  };

  // From the slopes along the mesh's lines.
  WR_FN Vector gradient(const Triple& slopes, const At& at) const {
    const Mesh::Slope tilt = mesh_.slope(at, mesh_.levels[at.k].centre);
    const Real up = load(&slopes.z[at.cell]);
    return {load(&slopes.x[at.cell]) - tilt.x * up, load(&slopes.y[at.cell]) - tilt.y * up, up};
  }

  // Of a cell on the ground.
  struct Wall {
    Vector along;   // the velocity's part along the ground
    Real across;  // and its part across, in units of (-slope, 1)
    Real friction;  // the velocity scale of its turbulence
    Real drag;      // the force on the ground for a unit of speed
  };

  WR_FN Wall wall(const At& at) const {
    const Mesh::Slope tilt = mesh_.slope(at, 0);
    const Vector own{load(fields_.u + at.cell), load(fields_.v + at.cell),
                     load(fields_.w + at.cell)};
    const Real across = (own.z - tilt.x * own.x - tilt.y * own.y) / tilt.stretch();
    const Real friction = team::sqrt(kRootCmu * load(fields_.k + at.cell));
    return {{own.x + across * tilt.x, own.y + across * tilt.y, own.z - across}, across,
            friction,
            friction * load(&wall_drag_[at.column]) * mesh_.ground_area(at) *
                team::sqrt(tilt.stretch())};
  }

  // The pseudo-time step, how cells respond to pressure, and the production of turbulence.
  void prepare(float courant) {
    mesh_.for_each([&](const At& at) {
      const Transport::Ties tie = transport_.ties(at);
      const Real volume = mesh_.volume(at), drag = at.k == 1 ? wall(at).drag : splat(0.0f);
      const Real rising = team::abs(load(&transport_.flux.z[at.cell]));
      const Real inertia =
          (tie.sideways() + rising + volume * (kLeastSpeed / mesh_.x.width[at.i])) / courant;
      store(&inertia_[at.cell], inertia), store(&response_[at.cell], volume / (inertia + drag));
      store(&stiffness_[at.cell], volume / (tie.sideways() + tie.below + tie.above + drag));
      const Vector u = gradient(slopes_[0], at), v = gradient(slopes_[1], at),
                   w = gradient(slopes_[2], at);
      const Vector shear{u.y + v.x, u.z + w.x, v.z + w.y}, strain{u.x, v.y, w.z};
      store(&strain_[at.cell], at.k > 1 ? shear.dot(shear) + 2.0f * strain.dot(strain) : square(load(fields_.epsilon + at.cell) / (kRootCmu * load(fields_.k + at.cell))));
    });
    mesh_.fill_ghosts(response_.data()), mesh_.fill_ghosts(stiffness_.data());
  }

  // One component of momentum. The stress's transposed part is the gradients times the viscosity's.
  void move(int axis, float* velocity, float order) {
    mesh_.for_each([&](const At& at) {
      const Vector turned{gradient(slopes_[0], at)[axis], gradient(slopes_[1], at)[axis],
                          gradient(slopes_[2], at)[axis]};
      Real source = mesh_.volume(at) * (turned.dot(gradient(other_slopes_, at)) -
                                        gradient(pressure_slopes_, at)[axis]);
      Real sink = load(&inertia_[at.cell]);
      if (at.k == 1) {
        const Wall ground = wall(at);
        source -= ground.drag * ground.along[axis], sink += ground.drag;
        // Viscosity holds the velocity across the ground at 0, and couples the three components.
        const Mesh::Slope tilt = mesh_.slope(at, 0);
        const Vector normal{-tilt.x, -tilt.y, splat(1.0f)};
        const Real hold = load(&viscosity_[at.cell]) * mesh_.ground_area(at) / load(&wall_height_[at.column]);
        source -= hold * ground.across * normal[axis];
        sink += hold * team::abs(normal[axis]) * (1.0f + team::abs(tilt.x) + team::abs(tilt.y)) / tilt.stretch();
      }
      store(&transport_.source[at.cell], source), store(&transport_.sink[at.cell], sink);
    });
    transport_.correct(slopes_[axis], order, 1);
    transport_.sweep(velocity, 1, Profile::kLogarithmic, [](Real, Real next) { return next; });
    mesh_.fill_ghosts(velocity, axis == 1 ? -1 : 1);
  }

  // The pressure is 0 beyond the outlet, and has no gradient across the inlet, sides and top.
  void differentiate_pressure(float* pressure) {
    const Mesh& mesh = mesh_;
    mesh.fill_ghosts(pressure);
    for (int c = 0; c < mesh.plane; ++c)
      pressure[c] = pressure[mesh.plane + c], pressure[(mesh.nx + 1) * mesh.plane + c] = 0;
    for (int c = mesh.nz * mesh.row; c < mesh.size; c += mesh.plane)
      std::copy_n(pressure + c, mesh.row, pressure + c + mesh.row);
    mesh.for_each([&](const At& at) {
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
    mesh.close_side(flux.y.data());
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
                                     kViscousShare * pressure_share * load(&viscosity_[at.cell]) * excess / volume);
      store(&faces.x[at.cell],
            mesh.east(response, at) * mesh.east_area(at) * mesh.x.inverse_gap[at.i]);
      store(&faces.y[at.cell],
            mesh.north(response, at) * mesh.north_area(at) * load(&mesh.y.inverse_gap[at.j]));
      if (at.k < mesh.nz)
        store(&faces.z[at.cell], mesh.top(response, at) * mesh.ground_area(at) *
                                     mesh.slope(at, own.top).stretch() * own.inverse_gap /
                                     load(&mesh.depth[at.column]));
    });
    mesh.close_side(faces.y.data());
    poisson_.solve(reduction, most_steps);
    float* const change = poisson_.solution.data();
    differentiate_pressure(change);
    mesh.for_each([&](const At& at) {
      const auto lower = [&](float* field, Real by) {
        store(field + at.cell, load(field + at.cell) - by);
      };
      lower(flux.x.data(), load(&faces.x[at.cell]) * Mesh::rise(change + at.cell, mesh.plane));
      lower(flux.y.data(), load(&faces.y[at.cell]) * Mesh::rise(change + at.cell, 1));
      lower(flux.z.data(), load(&faces.z[at.cell]) * Mesh::rise(change + at.cell, mesh.row));
      const Vector push = gradient(pressure_slopes_, at);
      const Real own = load(response + at.cell);
      lower(fields_.u, own * push.x), lower(fields_.v, own * push.y),
          lower(fields_.w, own * push.z);
      lower(fields_.p, -pressure_share * load(change + at.cell));
    });
    mesh.fill_ghosts(fields_.u), mesh.fill_ghosts(fields_.v, -1), mesh.fill_ghosts(fields_.w);
    return float(std::sqrt(squares / (double(mesh.nx) * mesh.ny * mesh.nz)));
  }

  static WR_FN Real square(Real a) { return a * a; }

  // Van der Laan's fP, by the squared strain in units of the turbulence's own time. It is 1 in the
  // logarithmic layer, and lowers the viscosity where the flow is strained faster, as in a lee.
  static WR_FN Real limiter(Real strain) {
    static const float kRotta = atof(getenv("CR")), kMost = kRotta / (kRotta - 1);
    return 2 * kMost / (1.0f + team::sqrt(1.0f + 4 * kMost * (kMost - 1) * kCmu * strain));
  }

  void update_turbulence() {
    const Mesh& mesh = mesh_;
    float *const k = fields_.k, *const epsilon = fields_.epsilon;
    const auto gently = [](float floor) {
      return [floor](Real old, Real next) {
        return max(min(max(next, 0.5f * old), 2.0f * old), splat(floor));
      };
    };
    const auto at_wall = [&](const At& at, const Wall& ground) {
      return ground.friction * ground.friction * ground.friction /
             (kKarman * load(&wall_height_[at.column]));
    };
    mesh.for_each([&](const At& at) {
      Real made = load(&viscosity_[at.cell]) * load(&strain_[at.cell]), lost = load(epsilon + at.cell);
      if (at.k == 1) {
        const Wall ground = wall(at);
        const Real drag = load(&wall_drag_[at.column]);
        lost = at_wall(at, ground), made = lost * drag * drag * ground.along.dot(ground.along) /
                                           (ground.friction * ground.friction);
      }
      store(&production_[at.cell], made = min(made, kMostProduction * lost));
      store(&transport_.source[at.cell], mesh.volume(at) * (made - lost));
      store(&transport_.sink[at.cell],
            load(&inertia_[at.cell]) + mesh.volume(at) * lost / load(k + at.cell));
    });
    transport_.differentiate(k, 1e-3f, other_slopes_);
    transport_.correct(other_slopes_, 0, 1);
    transport_.sweep(k, 1, Profile::kLogarithmic, gently(1e-4f));
    mesh.fill_ghosts(k);

    mesh.for_each([&](const At& at) {
      const Real own = load(epsilon + at.cell);
      const Real rate = mesh.volume(at) * mesh.levels[at.k].square_mean * own / load(k + at.cell);
      store(&transport_.source[at.cell], rate * (kC1 * load(&production_[at.cell]) - kC2 * own));
      store(&transport_.sink[at.cell],
            at.k == 1 ? splat(1e30f) : load(&inertia_[at.cell]) + kC2 * rate);
      if (at.k == 1) store(epsilon + at.cell, at_wall(at, wall(at)));
    });
    transport_.differentiate(epsilon, 1e-6f, other_slopes_);
    transport_.correct(other_slopes_, 0, kEpsilonDiffusivity);
    transport_.sweep(epsilon, kEpsilonDiffusivity, Profile::kInverse, gently(1e-9f));
    mesh.fill_ghosts(epsilon);

    mesh.for_each([&](const At& at) {
      const Real own = load(k + at.cell), time = own / load(epsilon + at.cell),
                 next = min(kCmu * own * time * limiter(time * time * load(&strain_[at.cell])), splat(most_viscosity_));
      store(&viscosity_[at.cell], 0.5f * (load(&viscosity_[at.cell]) + next));
    });
    mesh.fill_ghosts(viscosity_.data());
  }

  const Mesh mesh_;
  const Fields fields_;
  Transport transport_;
  Poisson poisson_;
  Triple slopes_[3], other_slopes_, pressure_slopes_;  // the first are the velocity's
  Array viscosity_, strain_, production_, inertia_;
  Array response_, stiffness_;  // of a cell to a long wave of pressure, and to a short one
  Array wall_height_,
      wall_drag_;  // of the first cell's centre, with z0, and kappa over its logarithm
  float most_viscosity_;
};

}  // namespace windray::terrain
