#include "report/projection/backtest.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace winnow::projection {

void Backtest::add(const std::string& cutoff, const ProjectionAnalysis& analysis) {
  const Projection& projection = analysis.projection;
  const Problem& problem = projection.scenarios[0].problem;
  const ForecastCalendar calendar(problem);
  cutoffs_.push_back(cutoff);
  const std::size_t scored_before = times_.size();
  for (const ForecastScore& score : analysis.scores) {
    const double horizon = calendar.horizon_of(score.column);
    if (most_steps_ == 0 || horizon <= static_cast<double>(most_steps_))
      times_.push_back({cutoff, problem.outputs[score.column], horizon, score});
  }
  sources_.emplace(projection.conditioning ? name_of(projection.conditioning->way) : "fresh");
  std::vector<std::string> worries = analysis.answer.worries;
  // That one is about all later observations, and a backtest may score fewer.
  std::erase(worries, missed_bands);
  if (times_.size() == scored_before)
    worries.emplace_back(
        "No observation was scored. --horizon counts the steps of the model's series, which may be "
        "shorter than the gaps between observations.");
  for (const Target& target : problem.targets) {
    if (target.series.empty())
      worries.push_back("'" + target.name +
                        "' has no time, so it was fitted. Remove it if it gives the future away.");
  }
  for (const std::string& worry : worries) cutoffs_by_worry_[worry].push_back(cutoff);
}

std::vector<Backtest::SeriesScores> Backtest::by_series() const {
  std::set<std::string> names;
  for (const ScoredTime& time : times_) names.insert(time.output.series);
  std::vector<std::string> groups = cutoffs_;
  groups.emplace_back("all");
  std::vector<SeriesScores> all;
  for (const std::string& name : names) {
    for (const std::string& group : groups) {
      std::vector<ForecastScore> scores;
      for (const ScoredTime& time : times_) {
        if (time.output.series == name && (group == "all" || time.cutoff == group))
          scores.push_back(time.score);
      }
      if (!scores.empty()) all.push_back({name, group, HeldBackSummary::of(scores)});
    }
  }
  return all;
}

std::vector<std::string> Backtest::worries() const {
  std::vector<std::string> all;
  for (const SeriesScores& scores : by_series()) {
    if (scores.cutoff == "all" && scores.means.coverage_90 < least_held_back_coverage)
      all.push_back(fmt::format("For {}: {}", scores.output, missed_bands));
  }
  for (const auto& [worry, cutoffs] : cutoffs_by_worry_)
    all.push_back(fmt::format("At {}: {}", listed(cutoffs), worry));
  return all;
}

Answer Backtest::closing_words() const {
  Answer words{
      {fmt::format("It fitted and forecast at {}, each in a folder of its own. The runs' way "
                   "through the data was: {}.",
                   counted(cutoffs_.size(), "cut-off"), listed({sources_.begin(), sources_.end()})),
       "The score is the mean weighted interval score over the hubs' 23 quantiles. It is in "
       "the data's units, and lower is better."},
      {{"output", "cut-off", "observations", "in 50% band", "in 90% band", "score"}},
      worries()};
  for (const auto& [output, cutoff, means] : by_series())
    words.table.push_back({output, cutoff, with_commas(means.observations),
                           percent(means.coverage_50), percent(means.coverage_90),
                           four_digits(means.weighted_interval_score_23)});
  return words;
}

Json Backtest::summary() const {
  Json json{{"cutoffs", cutoffs_},
            {"ways", sources_},
            {"scores", Json::array()},
            {"warnings", worries()}};
  for (const auto& [output, cutoff, means] : by_series()) {
    json["scores"].push_back({{"output", output}, {"cutoff", cutoff}});
    json["scores"].back().update(encode(means));
  }
  return json;
}

void Backtest::write_table(std::ostream& stream) const {
  CsvWriter csv(stream);
  write_score_headings(csv.text("cutoff").text("horizon"));
  for (const auto& [cutoff, output, horizon, score] : times_)
    write_score(csv.text(cutoff).number(horizon), output, score);
}

}  // namespace winnow::projection
