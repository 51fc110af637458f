#pragma once

#include "report/projection/analysis.hpp"

namespace winnow::projection {

/// The scores of forecasts from several cut-offs.
class Backtest {
 public:
  /// Scores further ahead than `most_steps` are left out, unless that is 0.
  explicit Backtest(std::size_t most_steps) : most_steps_(most_steps) {}

  void add(const std::string& cutoff, const ProjectionAnalysis& analysis);

  Answer closing_words() const;
  /// The contents of backtest.json.
  Json summary() const;
  void write_table(std::ostream& stream) const;

 private:
  struct ScoredTime {
    std::string cutoff;
    OutputColumn output;
    double horizon;
    ForecastScore score;
  };
  struct SeriesScores {
    std::string output, cutoff;  ///< the cut-off is "all" for all of them together
    HeldBackSummary means;
  };
  /// Each series apart, since a score is in the units of its data.
  std::vector<SeriesScores> by_series() const;
  std::vector<std::string> worries() const;

  std::size_t most_steps_;
  std::vector<std::string> cutoffs_;
  std::vector<ScoredTime> times_;
  std::set<std::string> sources_;
  std::map<std::string, std::vector<std::string>> cutoffs_by_worry_;
};

}  // namespace winnow::projection
