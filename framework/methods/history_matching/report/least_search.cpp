#include "methods/history_matching/report/least_search.hpp"

#include <algorithm>

namespace winnow::history_matching {
namespace {

constexpr std::size_t trials_at_once = 256;

class Elites {
 public:
  Elites(const page::PairCells& cells, const InputSpace& space, const Host& host)
      : least(cells.size(), std::nan("")),
        cells_(cells),
        space_(space),
        host_(host),
        points_(cells.size(), space.dimension()) {}

  void offer(Matrix trials, const CappedValues& value) {
    for (std::size_t i = 0; i < trials.rows(); ++i) space_.snap(trials.row(i));
    const std::vector<double> violation = space_.violation(trials);
    const auto bins = cells_.bins(trials, host_);
    const auto cell_of = [&](const page::PairCells::Pair& pair, std::size_t i) {
      const std::size_t across = bins[pair.x][i];
      const std::size_t up = bins[pair.y][i];
      return violation[i] > 0 || std::max(across, up) == page::PairCells::outside
                 ? least.size()
                 : pair.first_cell + across + (pair.x == pair.y ? 0 : up * pair.columns);
    };
    // A trial matters only if it beats the best of one of its cells.
    std::vector<double> ceilings(trials.rows(), -HUGE_VAL);
    host_.parallel_blocks(trials.rows(), trials_at_once, [&](std::size_t first, std::size_t count) {
      for (const page::PairCells::Pair& pair : cells_.pairs()) {
        for (std::size_t i = first; i < first + count; ++i) {
          if (const std::size_t cell = cell_of(pair, i); cell < least.size())
            ceilings[i] = std::isnan(least[cell]) ? HUGE_VAL : std::max(ceilings[i], least[cell]);
        }
      }
    });
    const std::vector<double> values = value(trials, ceilings);
    host_.parallel_for(cells_.pairs().size(), [&](std::size_t index) {
      for (std::size_t i = 0; i < trials.rows(); ++i) {
        const std::size_t cell = cell_of(cells_.pairs()[index], i);
        if (cell == least.size() || least[cell] <= values[i]) continue;
        least[cell] = values[i];
        std::ranges::copy(trials.row(i), points_.row(cell).begin());
      }
    });
  }

  /// Proposes a point in one cell, based on the best points of that cell and its neighbours.
  void propose(const page::PairCells::Pair& pair, std::size_t column, std::size_t row,
               std::span<double> trial, Random& random) const {
    const auto near = [&](std::size_t index, std::size_t count, std::size_t radius) {
      return std::min(count - 1, std::max(index + random.below(2 * radius + 1), radius) - radius);
    };
    const auto neighbour = [&](std::size_t radius) {
      std::size_t cell = 0;
      for (std::size_t tries = 0; tries < 40; ++tries, radius += tries % 3 == 0 ? 1 : 0) {
        cell = pair.first_cell + near(row, pair.rows, radius) * pair.columns;
        cell += near(column, pair.columns, radius);
        if (!std::isnan(least[cell])) break;
      }
      return points_.row(cell);
    };
    // Differences between good points follow the ridges along which inputs make up for each other.
    const auto base = neighbour(random.below(2));
    const auto from = neighbour(2);
    const auto to = neighbour(2);
    const double step = random.uniform();
    for (std::size_t k = 0; k < trial.size(); ++k) trial[k] = base[k] + step * (to[k] - from[k]);
    if (random.chance(0.5)) {
      const double jump = random.normal(0, 0.15);
      trial[random.below(trial.size())] += jump;
    }
    for (double& position : trial) position = std::clamp(position, 0.0, 1.0);
    const auto move_into = [&](std::size_t k, std::size_t bin, std::size_t bins) {
      const page::Window& window = cells_.window(k);
      if (!window.holds(trial[k]) || page::bin_of(window.share_of(trial[k]), bins) != bin)
        trial[k] =
            window.at((static_cast<double>(bin) + random.uniform()) / static_cast<double>(bins));
    };
    move_into(pair.x, column, pair.columns);
    move_into(pair.y, row, pair.rows);
  }

  std::vector<double> least;

 private:
  const page::PairCells& cells_;
  const InputSpace& space_;
  const Host& host_;
  Matrix points_;
};

}  // namespace

std::vector<double> least_by_cell(const page::PairCells& cells, const InputSpace& space,
                                  const Matrix& start, const CappedValues& value,
                                  std::size_t rounds, const Host& host, Random& random) {
  Elites elites(cells, space, host);
  elites.offer(start, value);
  for (std::size_t round = 0; round < rounds; ++round) {
    Matrix trials(cells.size(), space.dimension());
    const std::uint64_t seed = random();
    host.parallel_for(cells.pairs().size(), [&](std::size_t index) {
      const page::PairCells::Pair& pair = cells.pairs()[index];
      Random stream(mix(seed, index));
      for (std::size_t cell = 0; cell < pair.columns * pair.rows; ++cell)
        elites.propose(pair, cell % pair.columns, cell / pair.columns,
                       trials.row(pair.first_cell + cell), stream);
    });
    elites.offer(std::move(trials), value);
  }
  return elites.least;
}

}  // namespace winnow::history_matching
