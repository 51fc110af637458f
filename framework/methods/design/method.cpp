#include "methods/design/method.hpp"

#include <fmt/format.h>

#include "methods/shared/page_data.hpp"

namespace winnow::design {

DesignMethod::DesignMethod(const Experiment& experiment, Options options)
    : settings_(DesignSettings::read(options)), design_(FirstDesign::of(experiment)) {
  options.finish();
  if (settings_.max_runs < design_.replicates) {
    throw InputError(options.where("max_runs"),
                     "'max_runs' is below the design's 'replicates'. Raise it.");
  }
}

Json DesignMethod::identity() const {
  return {{"name", name}, {"design", design_.plugin.options().changed()}};
}

std::size_t DesignMethod::most_runs() const { return 0; }

DesignResult DesignMethod::run(Study& study) const {
  constexpr std::size_t points_per_input = 10;  // Loeppky, Sacks and Welch (2009)
  const InputSpace& space = study.problem().space;
  const std::size_t replicates = std::max<std::size_t>(design_.replicates, 1);
  const Plan plan(design_.generate(space, points_per_input * space.dimension(),
                                   settings_.max_runs / replicates, study.problem().seed),
                  replicates);
  return {plan.points.rows(), {NamedTable::of_points("design", space, plan.row_per_run())}};
}

Answer DesignMethod::answer(const Result& result, const StudyRecord& /*record*/) {
  return {{fmt::format("The design has {} points.", with_commas(result.points))}};
}

Paragraph DesignMethod::paragraph(const Result& result, const StudyRecord& record) {
  return {fmt::format("We chose {} from {}. ", counted(result.points, "point"),
                      in_words(record.plugin("design").value().name()))};
}

void DesignMethod::add_page_data(const Result& result, const StudyRecord& record,
                                 const StoredStudy& /*study*/, Json& page) {
  page["points"] = page::points_of(record, result.tables.at(0).values);
}

MethodEntry method_entry() { return MethodOf<DesignMethod>::entry(); }

}  // namespace winnow::design
