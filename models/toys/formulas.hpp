// Test functions with known answers. docs/models.md gives their sources.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "formula.hpp"

namespace toys {

using std::cos, std::exp, std::pow, std::sin, std::sqrt;
using std::numbers::pi;

inline const ToyFormula sine{{{"x", 0, 50}}, [](Point x) { return sin(0.04 * pi * x[0]); }};

inline const ToyFormula yuan_wahba{
    {{"x", 0, 1}},
    [](Point x) { return 2 * (exp(-30 * pow(x[0] - 0.25, 2)) + sin(pi * x[0] * x[0])) - 2; },
    [](Point x) { return exp(sin(2 * pi * x[0])); }};

inline const ToyFormula goldberg{{{"x", 0, 1}},
                                 [](Point x) { return 2 * sin(2 * pi * x[0]); },
                                 [](Point x) { return 0.5 + x[0]; }};

inline const ToyFormula williams{{{"x", 0, pi}},
                                 [](Point x) { return sin(2.5 * x[0]) * sin(1.5 * x[0]); },
                                 [](Point x) { return 0.01 + 0.25 * pow(1 - sin(2.5 * x[0]), 2); }};

inline const ToyFormula forrester{
    {{"x", 0, 1}}, [](Point x) { return pow(6 * x[0] - 2, 2) * sin(12 * x[0] - 4); }};

inline const ToyFormula ishigami{
    {{"x1", -pi, pi}, {"x2", -pi, pi}, {"x3", -pi, pi}},
    [](Point x) { return sin(x[0]) * (1 + 0.1 * pow(x[2], 4)) + 7 * pow(sin(x[1]), 2); }};

inline const ToyFormula sobol_g{{{"x1", 0, 1},
                                 {"x2", 0, 1},
                                 {"x3", 0, 1},
                                 {"x4", 0, 1},
                                 {"x5", 0, 1},
                                 {"x6", 0, 1},
                                 {"x7", 0, 1},
                                 {"x8", 0, 1}},
                                [](Point x) {
                                  constexpr std::array<double, 8> a{0, 1, 4.5, 9, 99, 99, 99, 99};
                                  double product = 1;
                                  for (std::size_t k = 0; k < a.size(); ++k)
                                    product *= (std::abs(4 * x[k] - 2) + a[k]) / (1 + a[k]);
                                  return product;
                                }};

inline const ToyFormula friedman{
    {{"x1", 0, 1}, {"x2", 0, 1}, {"x3", 0, 1}, {"x4", 0, 1}, {"x5", 0, 1}}, [](Point x) {
      return 10 * sin(pi * x[0] * x[1]) + 20 * pow(x[2] - 0.5, 2) + 10 * x[3] + 5 * x[4];
    }};

template <std::size_t N>
std::array<double, N> unpack(Point x) {
  std::array<double, N> values{};
  std::copy_n(x.begin(), N, values.begin());
  return values;
}

inline const ToyFormula borehole{
    {{"rw", 0.05, 0.15, "m"},
     {"r", 100, 50000, "m"},
     {"Tu", 63070, 115600, "m2/year"},
     {"Hu", 990, 1110, "m"},
     {"Tl", 63.1, 116, "m2/year"},
     {"Hl", 700, 820, "m"},
     {"L", 1120, 1680, "m"},
     {"Kw", 9855, 12045, "m/year"}},
    [](Point x) {
      const auto [rw, r, tu, hu, tl, hl, length, kw] = unpack<8>(x);
      const double l = std::log(r / rw);
      return 2 * pi * tu * (hu - hl) / (l * (1 + 2 * length * tu / (l * rw * rw * kw) + tu / tl));
    },
    nullptr,
    "m3/year"};

inline const ToyFormula piston{
    {{"M", 30, 60, "kg"},
     {"Sa", 0.005, 0.02, "m2"},
     {"V0", 0.002, 0.01, "m3"},
     {"k", 1000, 5000, "N/m"},
     {"P0", 90000, 110000, "N/m2"},
     {"Ta", 290, 296, "K"},
     {"T0", 340, 360, "K"}},
    [](Point x) {
      const auto [mass, area, v0, k, p0, ta, t0] = unpack<7>(x);
      const double gas = p0 * v0 * ta / t0;
      const double force = p0 * area + 19.62 * mass - k * v0 / area;
      const double volume = area * (sqrt(force * force + 4 * k * gas) - force) / (2 * k);
      return 2 * pi * sqrt(mass / (k + area * area * gas / (volume * volume)));
    },
    nullptr,
    "s"};

inline const ToyFormula wing_weight{
    {{"Sw", 150, 200, "ft2"},
     {"Wfw", 220, 300, "lb"},
     {"A", 6, 10},
     {"sweep", -10, 10, "degrees"},
     {"q", 16, 45, "lb/ft2"},
     {"taper", 0.5, 1},
     {"tc", 0.08, 0.18},
     {"Nz", 2.5, 6},
     {"Wdg", 1700, 2500, "lb"},
     {"Wp", 0.025, 0.08, "lb/ft2"}},
    [](Point x) {
      const auto [sw, wfw, aspect, sweep, q, taper, tc, nz, wdg, wp] = unpack<10>(x);
      const double c = cos(sweep * pi / 180);
      return 0.036 * pow(sw, 0.758) * pow(wfw, 0.0035) * pow(aspect / (c * c), 0.6) *
                 pow(q, 0.006) * pow(taper, 0.04) * pow(100 * tc / c, -0.3) * pow(nz * wdg, 0.49) +
             sw * wp;
    },
    nullptr,
    "lb"};

}  // namespace toys
