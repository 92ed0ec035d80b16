// Actuator discs and lines. After the cells of a step come `load_marker`, `control` and `spread`,
// each for all its items, and they set the forces of the next step.
#pragma once

#include "simulation.hpp"

namespace windray::les {

constexpr float kPi = 3.14159265f;

// Linear between a table's entries, and level beyond them. A NaN stays within the table.
WR_FN float look_up(const float* table, int size, float place) {
  place = fminf(fmaxf(place, 0.0f), float(size) - 1.001f);
  const int below = int(place);
  return table[below] + (place - float(below)) * (table[below + 1] - table[below]);
}

WR_FN int marker_count(const Simulation& s) {
  return s.line_count * s.blade_count * s.station_count;
}

// Cell i has its middle at i + 0.5.
WR_FN void velocity_at(const Simulation& s, float x, float y, float z, float (&u)[3]) {
  x -= 0.5f, y -= 0.5f, z = fmaxf(z - 0.5f, 0.0f);
  u[0] = u[1] = u[2] = 0.0f;
  for (int corner = 0; corner < 8; ++corner) {
    const int i = int(x) + (corner & 1), j = int(y) + (corner >> 1 & 1), k = int(z) + (corner >> 2);
    const float share =
        (1.0f - fabsf(x - float(i))) * (1.0f - fabsf(y - float(j))) * (1.0f - fabsf(z - float(k)));
    const int slot = s.patches[(k * s.ny + j) * (s.nx / kPatch) + i / kPatch] + i % kPatch;
    for (int c = 0; c < 3; ++c) u[c] += share * s.velocities[c * s.slots + slot];
  }
}

// Blade-element forces. The smoothed trailing vortices induce too little, and the rest is added
// as downwash; see flow/les/smearing.py.
WR_FN void load_marker(const Simulation& s, int index, int step) {
  const int place = index % s.station_count, blade = index / s.station_count;
  const Rotor& rotor = s.rotors[blade / s.blade_count];
  const RotorState& state = s.states[blade / s.blade_count];
  const Station& station = s.stations[place];
  Marker& marker = s.markers[index];
  const float angle = state.azimuth + 2 * kPi * float(blade % s.blade_count) / float(s.blade_count);
  if (!(fabsf(angle) < 4 * kPi)) return;  // the flow has blown up, which the caller will see
  const float cosine = cosf(angle), sine = sinf(angle);
  float u[3];
  velocity_at(s, rotor.x, rotor.y + station.radius * cosine, rotor.z + station.radius * sine, u);
  // The force goes where the next sample is taken, or that would feel its own bound vortex.
  marker.y = station.radius * cosf(angle + state.rotation);
  marker.z = station.radius * sinf(angle + state.rotation);

  float missing = 0.0f;
  for (int other = 0; other < s.station_count; ++other)
    missing += s.smearing[place * s.station_count + other] *
               s.markers[index - place + other].circulation[step & 1];
  marker.downwash += s.downwash_rate * (missing - marker.downwash);
  const float round = state.rotation * station.radius + u[1] * sine - u[2] * cosine;
  const float turn = marker.downwash / sqrtf(u[0] * u[0] + round * round + 1e-12f);
  const float axial = u[0] - turn * round, tangential = round + turn * u[0];
  const float speed = sqrtf(axial * axial + tangential * tangential);

  const float turns = (atan2f(axial, tangential) - station.twist + kPi) / (2 * kPi);
  const float attack = (turns - floorf(turns)) * (kPolarPoints - 1);
  const float* const polar = s.polars + 2 * place * kPolarPoints;
  const float lift = look_up(polar, kPolarPoints, attack);
  const float drag = look_up(polar + kPolarPoints, kPolarPoints, attack);
  const float scale = 0.5f * s.clock->ramp * speed * station.chord;
  marker.circulation[~step & 1] = scale * lift;
  marker.speed = u[0];
  marker.axial = scale * station.width * (lift * tangential + drag * axial);
  marker.tangential = scale * station.width * (lift * axial - drag * tangential);
}

// Sums a line's loads, turns it, and returns the mean speed through it.
WR_FN float turn_lines(const Simulation& s, int index) {
  RotorState& state = s.states[index];
  const int count = s.blade_count * s.station_count;
  float thrust = 0.0f, torque = 0.0f, flux = 0.0f, radii = 0.0f;
  for (int i = 0; i < count; ++i) {
    const Marker& marker = s.markers[index * count + i];
    const float radius = s.stations[i % s.station_count].radius;
    thrust += marker.axial, torque += radius * marker.tangential;
    flux += radius * marker.speed, radii += radius;
  }
  state.thrust += s.control_rate * (thrust - state.thrust);
  state.power += s.control_rate * (torque * state.rotation - state.power);
  const float wanted = s.tip_speed_ratio * state.wind / sqrtf(s.rotors[index].area / kPi);
  state.rotation = fminf(fmaxf(wanted, s.least_rotation), s.most_rotation);
  state.azimuth = fmodf(state.azimuth + state.rotation, 2 * kPi);
  return flux / radii;
}

// The free speed is the sampled one, plus what the rotor itself takes away at that free speed.
WR_FN void control(const Simulation& s, int index) {
  const Rotor& rotor = s.rotors[index];
  RotorState& state = s.states[index];
  const float* const curve = s.curves + 2 * rotor.curve * kCurvePoints;
  const float place = state.wind / s.curve_step, ramp = s.clock->ramp;
  const float seen = 1.0f - ramp * look_up(curve + kCurvePoints, kCurvePoints, place);
  float sample = 0.0f;
  if (index < s.line_count) {
    sample = turn_lines(s, index);
  } else {
    for (int i = rotor.first; i < rotor.last; ++i)
      sample += s.members[i].weight * s.velocities[s.members[i].slot];
    const float free = sample / seen;
    state.thrust =
        0.5f * rotor.area * ramp * look_up(curve, kCurvePoints, place) * free * fabsf(free);
  }
  state.wind += s.control_rate * (sample - seen * state.wind);
}

// A disc also turns its wake, as a rotor does whose blades have the same circulation all along.
WR_FN void spread_disc(const Simulation& s, const Member& cell, float* force) {
  constexpr float kSwirl = 0.11f;  // (1 - a) over a usual tip-speed ratio
  constexpr float kCore = 0.06f;   // the square of the root vortex's radius, over the rotor's
  const float thrust = cell.weight * s.states[cell.rotor].thrust;
  const float squared = s.rotors[cell.rotor].area / kPi;
  const float turn =
      thrust * kSwirl * sqrtf(squared) / (cell.y * cell.y + cell.z * cell.z + kCore * squared);
  force[0] = -thrust, force[s.slots] = turn * cell.z, force[2 * s.slots] = -turn * cell.y;
}

WR_FN void spread_lines(const Simulation& s, const Member& cell, float* force) {
  const float sharpness = 1.0f / (s.line_width * s.line_width), reach = 9.0f / sharpness;
  const float peak = sharpness / (s.line_width * kPi * sqrtf(kPi));
  float x = 0.0f, y = 0.0f, z = 0.0f;
  for (int blade = 0; blade < s.blade_count; ++blade) {
    const Marker* const markers =
        s.markers + (cell.rotor * s.blade_count + blade) * s.station_count;
    const float cosine = markers->y / s.stations->radius, sine = markers->z / s.stations->radius;
    const float along = cell.y * cosine + cell.z * sine, aside = cell.z * cosine - cell.y * sine;
    const float off_line = aside * aside + cell.x * cell.x;
    for (int i = 0; off_line < reach && i < s.station_count; ++i) {
      const float apart = along - s.stations[i].radius, squared = off_line + apart * apart;
      if (squared >= reach) continue;
      const float share = peak * expf(-sharpness * squared), round = share * markers[i].tangential;
      x -= share * markers[i].axial, y += round * sine, z -= round * cosine;
    }
  }
  force[0] = x, force[s.slots] = y, force[2 * s.slots] = z;
}

WR_FN void spread(const Simulation& s, int index) {
  const Member& cell = s.members[index];
  float* const force = s.forces + cell.slot;
  cell.rotor < s.line_count ? spread_lines(s, cell, force) : spread_disc(s, cell, force);
}

}  // namespace windray::les
