// Nearest neighbours: the mean of the closest runs, with their scatter as the noise.
#include <algorithm>
#include <cmath>
#include <winnow/emulator.hpp>

class Neighbours : public winnow::Emulator {
 public:
  using Emulator::Emulator;

  struct Fit {
    winnow::Runs runs;  // inputs are in the unit cube; a missing output is NaN
    std::size_t neighbours;

    // Many threads call this at once.
    void predict(const winnow::Query& query, winnow::Prediction& prediction) const {
      std::vector<std::pair<double, std::size_t>> nearest(runs.size());
      for (std::size_t i = 0; i < query.points.rows(); ++i) {
        for (std::size_t run = 0; run < runs.size(); ++run) {
          nearest[run] = {0, run};
          for (std::size_t k = 0; k < query.points.columns(); ++k)
            nearest[run].first += std::pow(query.points(i, k) - runs.inputs(run, k), 2);
        }
        std::sort(nearest.begin(), nearest.end());
        for (std::size_t j = 0; j < runs.outputs.columns(); ++j) {
          double count = 0, mean = 0, squares = 0;
          for (const auto& [distance, run] : nearest) {
            const double step = runs.outputs(run, j) - mean;
            if (std::isnan(step)) continue;
            mean += step / ++count;
            squares += step * step * (count - 1) / count;
            if (count == static_cast<double>(neighbours)) break;
          }
          if (count < 2) continue;
          prediction.mean(i, j) = mean;
          prediction.noise(i, j) = squares / (count - 1);
          prediction.variance(i, j) = prediction.noise(i, j) / count;
        }
      }
    }

    void save(winnow::Writer& writer) const {
      writer.put(runs.inputs);
      writer.put(runs.outputs);
    }
  };

  Fit fit(const winnow::Training& training) const { return {training.runs, neighbours_}; }
  Fit load(winnow::Reader& reader) const {
    return {{reader.matrix(), reader.matrix()}, neighbours_};
  }

 private:
  std::size_t neighbours_ = integer_option("neighbours", 12, "runs to average", {2, 1e6});
};

WINNOW_PLUGINS(winnow::emulator<Neighbours>("NAME", "The mean of the nearest runs"))
