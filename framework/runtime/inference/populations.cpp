#include "runtime/inference/populations.hpp"

#include "numerics/statistics/statistics.hpp"

namespace winnow {

Matrix shuffled_rows(const Matrix& rows, Random& random) {
  std::vector<std::size_t> order = first_indices(rows.rows());
  random.shuffle(order);
  return rows.select(order);
}

Matrix Populations::shuffled(Random& random) const {
  Matrix all;
  for (const Matrix& population : members) all.add_rows(population);
  return shuffled_rows(all, random);
}

TemperedDraws temper_populations(const TemperingPath& path, const Host& host, Random& random) {
  TemperedDraws draws;
  host.parallel_for(Populations::count, [&, seed = random()](std::size_t p) {
    Random own(mix(seed, p));
    Tempering tempering(path.start(own), path.base, path.energy, host, path.admit);
    draws.broad.members.at(p) = tempering.advance(path.broad_power, 1, own);
    Particles last{tempering.advance(1, path.with_tails ? 1 : path.effort, own), {}};
    if (path.with_tails) {
      last.values = path.with_tails(last.points, 0);
      McmcKernel(path.with_tails, host)
          .move(last, {.inverse_temperature = 1, .admit = path.admit_to_tails}, path.effort, own);
    }
    draws.posterior.members.at(p) = std::move(last.points);
  });
  return draws;
}

}  // namespace winnow
