// What a simulation holds, in lattice units. devices/structs.py mirrors these structs.
#pragma once

#include "lanes.hpp"

namespace windray::les {

constexpr int kPatch = 16;  // cells along x; forces and velocities are kept only for some patches
constexpr int kCurvePoints = 512, kPolarPoints = 1441;

struct Rotor {
  int first, last;  // among the members
  int curve;
  float x, y, z, area;
};

struct RotorState {
  float wind;  // the free speed that its controller estimates
  float thrust, power, azimuth, rotation;
};

// A cell that a rotor acts on. Its place is from the hub.
struct Member {
  int slot, rotor;
  float weight, x, y, z;
};

// A piece of a blade.
struct Station {
  float radius, width, chord, twist;
};

// A station on one blade of one rotor.
struct Marker {
  float circulation[2];  // of even and odd steps
  float downwash, speed, y, z, axial, tangential;
};

struct Clock {
  float plane;  // of the inflow, at the first of a run of steps
  float ramp;   // on the rotors' forces
};

struct Simulation {
  float* populations;        // [27][stride], each holding rows of `pitch` cells, y fastest
  const float* rates;        // [4][nx]
  const float* smagorinsky;  // [nz]
  const float* inflow;       // [plane][row][3]
  float* outflow;            // [row][3], the velocity at the outlet, smoothed over time
  float* ground;             // [step's parity][2][ny][nx], the velocity in the second layer
  const Clock* clock;
  const int* patches;  // [row][nx / kPatch], the first slot or -1
  float* forces;       // [3][slots]
  float* velocities;   // [3][slots]
  const Rotor* rotors;
  RotorState* states;
  const Member* members;
  const float* curves;  // [curve][2][kCurvePoints], Ct and the sample's induction, by free speed
  const Station* stations;
  const float* polars;    // [station][2][kPolarPoints], lift and drag from -pi to pi
  const float* smearing;  // [station][station], missing downwash by circulation
  Marker* markers;
  long long stride;
  int nx, ny, nz, pitch;
  int is_periodic;  // along x, in place of an inlet and an outlet
  int slots, rotor_count, member_count;
  int line_count, blade_count, station_count;  // the first rotors are lines, and the rest discs
  float limiter, galilean, ground_drag;
  float speed;                       // at which the inflow's planes arrive
  float outflow_rate, control_rate;  // of smoothing over time
  float curve_step;                  // the speed between a curve's points
  float line_width, downwash_rate, tip_speed_ratio, least_rotation, most_rotation;
};

}  // namespace windray::les
