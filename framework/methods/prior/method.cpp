#include "methods/prior/method.hpp"

#include <fmt/format.h>

#include "methods/shared/fit_words.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/inference/prior_cube.hpp"

namespace winnow::prior {

PriorMethod::PriorMethod(const Experiment& /*experiment*/, Options options)
    : settings_(PriorSettings::read(options)) {
  options.finish();
}

Json PriorMethod::identity() const { return {{"name", name}, {"draws", settings_.draws}}; }

PriorResult PriorMethod::run(Study& study) const {
  const InputSpace& space = study.problem().space;
  const PriorCube cube(space);
  Random random(named_seed(study.problem().seed, "draws from the priors"));
  const Matrix points = cube.unit_points(cube.feasible_draws(settings_.draws, study.host(), random,
                                                             study.experiment().prior_tables()));
  return {input_ranges(space, points, points), {NamedTable::of_points(name, space, points)}};
}

Answer PriorMethod::answer(const Result& result, const StudyRecord& record) {
  Answer answer{{fmt::format("It made {} from the priors, and used no data.",
                             counted(result.tables.at(0).values.rows(), "draw"))}};
  tell_inputs(result.inputs, record.problem.space, false, answer);
  answer.table[0].back() = "90% prior interval";
  answer.findings.resize(1);
  if (!record.problem.targets.empty())
    answer.worries.emplace_back(
        "The method 'prior' leaves the observations out. To fit them, use 'method: posterior'.");
  return answer;
}

Paragraph PriorMethod::paragraph(const Result& /*result*/, const StudyRecord& /*record*/) {
  return {"We drew them from their priors, with no calibration to data. "};
}

std::optional<ModelFit> PriorMethod::fit(const Result& result, const StudyRecord& record) {
  return ModelFit{
      record.experiment, record.problem, {}, {result.tables.at(0).values}, {}, {}, true};
}

MethodEntry method_entry() { return MethodOf<PriorMethod>::entry(); }

}  // namespace winnow::prior
