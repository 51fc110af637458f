#include "runtime/emulation/saved_emulator.hpp"

#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/own_units.hpp"

namespace winnow {
namespace {

constexpr const char* fit_key = "emulator";

}  // namespace

void save_emulator(Store& store, const Fit& fit) {
  store.put(fit_key, fit.emulator().options().changed(), fit.save());
}

NamedTable predict_with_saved_emulator(const StoredStudy& study, const Matrix& points) {
  return predict_some_outputs(study, points, first_indices(study.problem().emulated.size()));
}

NamedTable predict_some_outputs(const StoredStudy& study, const Matrix& points,
                                const std::vector<std::size_t>& outputs) {
  const Fit fit = SavedEmulator{fit_key, study.store().facts(fit_key)}.load(study);
  std::vector<std::string> names(outputs.size());
  std::ranges::transform(outputs, names.begin(),
                         [&](std::size_t j) { return study.problem().emulated_output(j).name; });
  NamedTable table = NamedTable::for_beliefs(names);
  table.values = Matrix(points.rows(), 3 * outputs.size());
  study.host().parallel_blocks(
      points.rows(), prediction_block, [&](std::size_t first, std::size_t count) {
        study.host().throw_if_cancelled();
        const Prediction own = in_own_units(fit.predict({points.slice(first, count)}), fit);
        for (std::size_t i = 0; i < count; ++i) {
          double* cell = table.values.row(first + i).data();
          for (const std::size_t j : outputs)
            cell = std::ranges::copy(std::array{own.mean(i, j), std::sqrt(own.variance(i, j)),
                                                std::sqrt(own.noise(i, j))},
                                     cell)
                       .out;
        }
      });
  return table;
}

}  // namespace winnow
