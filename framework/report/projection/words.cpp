#include "report/projection/analysis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "numerics/statistics/statistics.hpp"
#include "runtime/study/identity.hpp"

namespace winnow::projection {
namespace {

/// With fewer effective draws than this, a warning says that the bands rest on too few runs.
constexpr double least_effective_draws = 50;
constexpr std::size_t most_differences_told = 3;
constexpr double least_share_told = 0.1;

std::string way_text(const Conditioning& conditioning) {
  const std::string count = with_commas(conditioning.candidates);
  if (conditioning.way == ConditioningWay::weights)
    return "They were chosen from " + count + " whole runs, by their likelihood.";
  if (conditioning.way == ConditioningWay::filter)
    return "They came from a particle filter with " + count + " particles" +
           (conditioning.later_observations == 0
                ? "."
                : ", which also met " + counted(conditioning.later_observations, "observation") +
                      " that the fit did not have.");
  return "They are the nearest of " + count +
         " whole runs, and were moved to the data by regression" +
         (std::isnan(conditioning.held_out_coverage)
              ? "."
              : ", whose 90% bands held " + percent(conditioning.held_out_coverage) +
                    " of the outputs of runs that it had not seen.");
}

/// What each scenario changes, and from when.
std::string scenarios_text(const Projection& projection, const ModelFit& fit) {
  const Calendar& calendar = fit.problem.calendar;
  const char* unchanged = fit.is_of_priors ? "changes nothing" : "is the model as it was fitted";
  const auto when = [&](double time) {
    const auto date = calendar.other_form({time, false});
    return date ? date->text() : fmt::format("time {:g}", time);
  };
  std::vector<std::string> sentences;
  for (std::size_t s = 0; s < projection.scenarios.size(); ++s) {
    const auto& [words, from] = projection.changes[s];
    if (words.empty() && projection.scenarios.size() == 1) return "";
    sentences.push_back(fmt::format("'{}' {}{}.", projection.scenarios[s].name,
                                    words.empty() ? unchanged : "has " + listed(words),
                                    from && !words.empty() ? ", from " + when(*from) : ""));
  }
  if (const auto& conditioning = projection.conditioning;
      conditioning && conditioning->way == ConditioningWay::filter)
    sentences.push_back("No scenario changes anything until after " +
                        when(conditioning->present.value_or(0)) + ", where the data end.");
  return fmt::format("{}", fmt::join(sentences, " "));
}

/// What each scenario does to one quantity, such as the cases that it averts.
std::string effects_text(const ProjectedQuantity& quantity, const Projection& projection) {
  const std::size_t count = projection.scenarios.size();
  std::vector<std::string> parts;
  for (std::size_t s = 1; s < count; ++s) {
    const Band band = Band::of(quantity.values[count + s - 1], projection);
    if (band.count == 0) continue;
    const bool is_lower = band.mean < 0;
    // Subtracting from 0 never gives -0.
    const Interval ends = is_lower ? Interval{0 - band.quantiles[5], 0 - band.quantiles[1]}
                                   : Interval{band.quantiles[1], band.quantiles[5]};
    parts.push_back(fmt::format("{} {} in '{}' (90% interval {})", four_digits(std::abs(band.mean)),
                                is_lower ? "lower" : "higher", projection.scenarios[s].name,
                                interval_text(ends)));
  }
  return parts.empty()
             ? ""
             : fmt::format("Compared with '{}', {} is on average {}.", projection.scenarios[0].name,
                           quantity.column.name, listed(parts));
}

std::string source_text(const Projection& projection, const ModelFit& fit) {
  const std::string scenarios = projection.scenarios.size() > 1
                                    ? fmt::format(", in each of {} scenarios with the same seeds",
                                                  projection.scenarios.size())
                                    : "";
  if (projection.conditioning)
    return fmt::format(
        "It used runs that pass through the data{}. {} Their effective sample size is {}.",
        scenarios, way_text(*projection.conditioning),
        with_commas(std::lround(projection.effective_draws)));
  return fmt::format("It ran the model at {} from the {}{}.",
                     counted(projection.runs.size(), "draw"),
                     fit.is_of_priors ? "priors" : name_of(projection.source), scenarios);
}

const char* advice_for_more_draws(const Projection& projection) {
  const auto& conditioning = projection.conditioning;
  if (!conditioning || projection.effective_draws >= static_cast<double>(projection.runs.size()))
    return "Raise --draws.";
  constexpr std::array by_way{"Raise --candidates, or compare with --by regression.",
                              "Raise --candidates, or leave out --conditioned.",
                              "Raise --draws, and any --candidates with it."};
  return by_way.at(static_cast<std::size_t>(conditioning->way));
}

std::vector<std::string> table_row(const std::string& output, const std::string& scenario,
                                   const Band& band) {
  return {output, scenario, four_digits(band.mean), error_text(band.mean_se),
          interval_text({band.quantiles[1], band.quantiles[5]})};
}

std::string drivers_text(const std::string& what, const VarianceDrivers& drivers,
                         const std::vector<std::string>& inputs) {
  const std::size_t k = order_of(drivers.by_input).back();
  return fmt::format(
      "Knowing {} would remove {} of the variance of {}, the most of any input. Run-to-run noise "
      "accounts for {} at most.",
      inputs[k], percent(drivers.by_input[k]), what, percent(drivers.chance));
}

}  // namespace

Answer ProjectionAnalysis::closing_words() const {
  const std::size_t count = projection.scenarios.size();
  Answer words{{source_text(projection, fit)},
               {{"output", "scenario", "mean", "(se)", "90% interval", "chance lowest"}},
               projection.account.sentences()};
  // The first quantity is one that was observed, if any was.
  for (const std::string& text :
       {scenarios_text(projection, fit),
        quantities.empty() ? "" : effects_text(quantities[0], projection)}) {
    if (!text.empty()) words.findings.push_back(text);
  }
  // The state of the outbreak now is the same in every scenario that has not begun.
  for (const ProjectedQuantity& quantity : quantities) {
    const OutputColumn& column = quantity.column;
    if (quantity.is_plain() || column.reported || !projection.conditioning ||
        column.time != projection.conditioning->present)
      continue;
    if (const Band band = Band::of(quantity.values[0], projection); band.count > 0)
      words.table.push_back(table_row(column.name + ", now", rows[0], band));
  }
  std::size_t told = 0;
  for (const ProjectedQuantity& quantity : quantities) {
    if (!quantity.is_plain()) break;
    const BestChances chances = BestChances::of(quantity, projection);
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const Band band = Band::of(quantity.values[row], projection);
      if (band.count == 0) continue;
      words.table.push_back(table_row(row == 0 ? quantity.column.name : "", rows[row], band));
      if (row < count && chances.effective_size > 0)
        words.table.back().push_back(percent(chances.lowest[row]));
      if (row < first_explained_row() || told == most_differences_told) continue;
      if (const auto drivers = VarianceDrivers::of(quantity.values[row], projection.points);
          drivers && !drivers->by_input.empty() &&
          std::ranges::max(drivers->by_input) >= least_share_told) {
        words.findings.push_back(
            drivers_text(quantity.column.name + (count > 1 ? " in '" + rows[row] + "'" : ""),
                         *drivers, projection.inputs));
        ++told;
      }
    }
  }
  for (auto& row : words.table) row.resize(count > 1 ? 6 : 5);
  if (!scores.empty()) {
    const HeldBackSummary held = HeldBackSummary::of(scores);
    words.findings.push_back(
        fmt::format("Of {} held back, {} fell in the 90% bands and {} in the 50% bands. The mean "
                    "weighted interval score is {}, or {} over the hubs' 23 quantiles.",
                    counted(held.observations, "observation"), percent(held.coverage_90),
                    percent(held.coverage_50), four_digits(held.weighted_interval_score),
                    four_digits(held.weighted_interval_score_23)));
    if (held.coverage_90 < least_held_back_coverage) words.worries.emplace_back(missed_bands);
  }
  std::ranges::copy(doubts_about_forecast(), std::back_inserter(words.worries));
  if (projection.effective_draws < least_effective_draws) {
    words.worries.push_back(
        fmt::format("The bands rest on only {} effective draws, and may be far off. {}",
                    std::lround(projection.effective_draws), advice_for_more_draws(projection)));
  }
  for (const ScenarioRuns& scenario : projection.scenarios) {
    const auto lost = std::ranges::find_if(
        scenario.stage.runs, [](const RunRecord& run) { return run.status != RunStatus::ok; });
    if (lost == scenario.stage.runs.end()) continue;
    words.worries.push_back(fmt::format(
        "{} of '{}' failed or never came back, and the bands leave {} out. projection_runs.csv has "
        "the messages.",
        counted(scenario.stage.runs.size() - scenario.stage.count(RunStatus::ok), "run"),
        scenario.name,
        scenario.stage.count(RunStatus::ok) + 1 < scenario.stage.runs.size() ? "them" : "it"));
  }
  const auto ends_early = [&](const ProjectedQuantity& quantity) {
    for (std::size_t s = 0; s < count; ++s) {
      const auto ok = std::ranges::count_if(projection.runs, [&](std::size_t run) {
        return projection.scenarios[s].stage.runs[run].status == RunStatus::ok;
      });
      if (const auto have = std::ssize(finite_values(quantity.values[s])); have > 0 && have < ok)
        return true;
    }
    return false;
  };
  if (const auto short_of = std::ranges::find_if(quantities, ends_early);
      short_of != quantities.end())
    words.worries.push_back("Some runs lack " + short_of->column.name +
                            ", so its band is of the others only. If they had ended, say what a "
                            "series is from then on, as in --set after_end=zero.");
  for (std::size_t s = 1; s < count; ++s) {
    const auto same = [&](const ProjectedQuantity& quantity) {
      return std::ranges::all_of(finite_values(quantity.values[count + s - 1]),
                                 [](double gap) { return gap == 0; });
    };
    if (projection.scenarios[s].stage.count(RunStatus::ok) > 0 &&
        std::ranges::all_of(quantities, same))
      words.worries.push_back("'" + rows[s] + "' gives just what '" + rows[0] +
                              "' does. Check that the model uses what it changes.");
  }
  return words;
}

std::string ProjectionAnalysis::methods_text() const {
  std::string text = "We projected the model at " + counted(projection.runs.size(), "draw");
  if (const auto& conditioning = projection.conditioning) {
    constexpr std::array ways{"a bootstrap particle filter (Gordon et al. 1993) with {} particles",
                              "importance resampling of {} runs",
                              "a local ensemble Kalman update (Evensen 1994) of {} runs"};
    text += ", which were conditioned on the data by " +
            fmt::format(fmt::runtime(ways.at(static_cast<std::size_t>(conditioning->way))),
                        with_commas(conditioning->candidates));
  } else {
    text += fmt::format(" from the {}", fit.is_of_priors ? "priors" : name_of(projection.source));
  }
  text += ". Intervals are central quantiles of the runs, without observation error. ";
  if (projection.scenarios.size() > 1)
    text += "The scenarios had common random numbers, and were compared draw by draw. ";
  return text + scenarios_text(projection, fit);
}

Json ProjectionAnalysis::summary() const {
  Json json{{"source", fit.is_of_priors ? "prior" : name_of(projection.source)},
            {"draws", projection.runs.size()},
            {"effective_draws", projection.effective_draws},
            {"scenarios", names_of(projection.scenarios)},
            {"fit", fit.checksum()}};
  if (const auto& conditioning = projection.conditioning) {
    Json& own = json["conditioning"] = {{"way", name_of(conditioning->way)},
                                        {"candidates", conditioning->candidates}};
    if (conditioning->present) own["present"] = *conditioning->present;
    if (conditioning->way == ConditioningWay::filter)
      own["later_observations"] = conditioning->later_observations;
    if (!std::isnan(conditioning->held_out_coverage))
      own["held_out_coverage_90"] = conditioning->held_out_coverage;
  }
  if (!scores.empty()) json["held_back"] = encode(HeldBackSummary::of(scores));
  json["warnings"] = answer.worries;
  json["unused"] = unused_list(projection.account);
  return json;
}

}  // namespace winnow::projection
