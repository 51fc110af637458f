#include "methods/shared/saved_emulator.hpp"

#include "methods/shared/own_units.hpp"

namespace winnow {
namespace {

constexpr const char* fit_key = "emulator";

}  // namespace

void save_emulator(Store& store, const Fit& fit) {
  store.put(fit_key, fit.emulator().options().changed(), fit.save());
}

NamedTable predict_with_saved_emulator(const StoredStudy& study, const Matrix& points) {
  const Fit fit = study.load_fit(study.store().facts(fit_key), study.store().state(fit_key));
  const Prediction own = in_own_units(predict_all(fit, {points}, study.host()), fit);
  NamedTable table = NamedTable::for_beliefs(study.problem().emulated_names());
  for (std::size_t i = 0; i < points.rows(); ++i) {
    std::vector<double> row;
    for (std::size_t j = 0; j < fit.outputs(); ++j) {
      row.insert(row.end(),
                 {own.mean(i, j), std::sqrt(own.variance(i, j)), std::sqrt(own.noise(i, j))});
    }
    table.values.add_row(row);
  }
  return table;
}

}  // namespace winnow
