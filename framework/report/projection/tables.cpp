#include "report/projection/analysis.hpp"

#include "core/replace_file.hpp"
#include "input/experiment/read_data.hpp"
#include "numerics/statistics/statistics.hpp"
#include "report/run_rows.hpp"

namespace winnow::projection {
namespace {

using Headings = std::vector<std::string>;

void write_bands(CsvWriter& csv, const ProjectionAnalysis& analysis, bool errors) {
  const std::string suffix = errors ? "_se" : "";
  csv.texts(Headings{"scenario", "output", "time", "mean" + suffix});
  for (const char* name : band_names) csv.text(name + suffix);
  (errors ? csv.text("draws") : csv).end_row();
  for (std::size_t row = 0; row < analysis.rows.size(); ++row) {
    for (const ProjectedQuantity& quantity : analysis.quantities) {
      const Band band = Band::of(quantity.values[row], analysis.projection);
      if (band.count == 0) continue;
      csv.text(analysis.rows[row])
          .output_and_time(quantity.column)
          .number(errors ? band.mean_se : band.mean)
          .numbers(errors ? band.quantile_ses : band.quantiles);
      (errors ? csv.number(static_cast<double>(band.count)) : csv).end_row();
    }
  }
}

void write_chances(CsvWriter& csv, const ProjectionAnalysis& analysis) {
  csv.texts(Headings{"scenario", "output", "time", "lowest", "lowest_se", "highest", "highest_se"})
      .end_row();
  for (const ProjectedQuantity& quantity : analysis.quantities) {
    const BestChances chances = BestChances::of(quantity, analysis.projection);
    for (std::size_t s = 0; s < chances.lowest.size() && chances.effective_size > 0; ++s) {
      csv.text(analysis.rows[s])
          .output_and_time(quantity.column)
          .numbers(std::array{chances.lowest[s], chances.se(chances.lowest[s]), chances.highest[s],
                              chances.se(chances.highest[s])})
          .end_row();
    }
  }
}

void write_drivers(CsvWriter& csv, const ProjectionAnalysis& analysis) {
  const std::vector<std::string>& inputs = analysis.projection.inputs;
  csv.texts(Headings{"scenario", "output", "input", "share", "chance_share"}).end_row();
  for (const ProjectedQuantity& quantity : analysis.quantities) {
    for (std::size_t row = analysis.first_explained_row();
         row < analysis.rows.size() && quantity.is_plain(); ++row) {
      const auto drivers = VarianceDrivers::of(quantity.values[row], analysis.projection.points);
      if (!drivers) continue;
      for (std::size_t k = 0; k < inputs.size(); ++k)
        csv.text(analysis.rows[row])
            .text(quantity.column.name)
            .text(inputs[k])
            .number(drivers->by_input[k])
            .number(drivers->chance)
            .end_row();
    }
  }
}

void write_scores(CsvWriter& csv, const ProjectionAnalysis& analysis) {
  write_score_headings(csv);
  for (const ForecastScore& score : analysis.scores)
    write_score(csv, analysis.projection.scenarios[0].problem.outputs[score.column], score);
}

/// The posterior as the fit has it, and as the runs that pass through the data have it.
void write_inputs(CsvWriter& csv, const ProjectionAnalysis& analysis) {
  const InputSpace& space = analysis.fit.problem.space;
  const std::array tables{space.without_fixed(analysis.fit.draws.posterior),
                          space.from_unit(analysis.projection.points)};
  csv.texts(Headings{"input", "fit_mean", "fit_q05", "fit_q50", "fit_q95", "mean", "q05", "q50",
                     "q95"})
      .end_row();
  for (std::size_t k = 0; k < space.dimension(); ++k) {
    if (!space.varied()[k].labels.empty()) continue;
    csv.text(space.varied()[k].name);
    for (const Matrix& table : tables)
      csv.number(mean_of(table.column(k)))
          .numbers(quantiles_at(std::array{0.05, 0.5, 0.95}, table.column(k)));
    csv.end_row();
  }
}

void write_runs(CsvWriter& csv, const ProjectionAnalysis& analysis) {
  const Projection& projection = analysis.projection;
  const Problem& problem = projection.scenarios[0].problem;
  const auto own = [&](const char* name) {
    return own_heading(name, problem.space, problem.outputs);
  };
  const Headings inputs = names_of(problem.space.all());
  const auto ranges = inputs_named(inputs, problem.space);
  csv.text(own("scenario")).text(own("draw")).texts(inputs);
  for (const ProjectedQuantity& quantity : analysis.quantities) csv.text(quantity.column.name);
  csv.text(own("seed")).text(own("status")).text(own("message")).end_row();
  for (std::size_t s = 0; s < projection.scenarios.size(); ++s) {
    const Stage& stage = projection.scenarios[s].stage;
    for (std::size_t i = 0; i < projection.runs.size(); ++i) {
      const RunRecord& run = stage.runs[projection.runs[i]];
      csv.text(analysis.rows[s])
          .text(std::to_string(i + 1))
          .values(stage.inputs.row(run.point), ranges);
      for (const ProjectedQuantity& quantity : analysis.quantities)
        csv.number(quantity.values[s][i]);
      csv.text(std::to_string(run.seed)).text(status_word(run.status)).text(run.message).end_row();
    }
  }
}

}  // namespace

void write_score_headings(CsvWriter& csv) {
  csv.texts(Headings{"output", "time", "observed"});
  for (const char* name : band_names) csv.text(name);
  csv.texts(Headings{"within_50", "within_90", "weighted_interval_score",
                     "weighted_interval_score_23"})
      .end_row();
}

void write_score(CsvWriter& csv, const OutputColumn& output, const ForecastScore& score) {
  csv.output_and_time(output)
      .number(score.observed)
      .numbers(score.expected.quantiles)
      .numbers(std::array{score.within_50() ? 1.0 : 0.0, score.within_90() ? 1.0 : 0.0,
                          score.weighted_interval_score(), score.weighted_interval_score_23()})
      .end_row();
}

std::vector<std::string> ProjectionAnalysis::write_tables(
    const std::filesystem::path& folder) const {
  std::vector<std::string> files;
  const auto write = [&](const std::string& name, bool wanted, const auto& content) {
    if (!wanted) return static_cast<void>(remove(folder / name));
    replace_file(folder / files.emplace_back(name), [&](std::ostream& stream) {
      CsvWriter csv(stream);
      content(csv, *this);
    });
  };
  write("projection.csv", true,
        [](CsvWriter& csv, const auto& self) { write_bands(csv, self, false); });
  write("projection_errors.csv", true,
        [](CsvWriter& csv, const auto& self) { write_bands(csv, self, true); });
  write("projection_chances.csv", rows.size() > 1, write_chances);
  write("projection_drivers.csv", true, write_drivers);
  write("projection_scores.csv", !scores.empty(), write_scores);
  write("projection_inputs.csv",
        projection.conditioning && projection.conditioning->way != ConditioningWay::regression,
        write_inputs);
  write("projection_forecast.csv", form.is_asked_for(),
        [](CsvWriter& csv, const auto& self) { self.write_forecast(csv); });
  write("projection_runs.csv", true, write_runs);
  return files;
}

}  // namespace winnow::projection
