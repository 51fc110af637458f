#include "runtime/decision/listed_options.hpp"

#include <fmt/format.h>

#include "numerics/statistics/statistics.hpp"
#include "runtime/decision/partial_information.hpp"
#include "runtime/execution/seeds.hpp"

namespace winnow::decision {
namespace {

/// By default. These give a typical EVPI to about a twentieth of itself.
constexpr std::size_t runs_per_option = 2000;
constexpr std::size_t least_runs_per_option = 20;
/// This share of a stochastic model's runs repeat a draw with another seed, to measure its chance.
constexpr double repeated_share = 0.2;
/// A few runs come first, so that a mistake in a formula shows before the rest are made.
constexpr std::size_t trial_runs = 4;
constexpr std::size_t acceptability_steps = 40;

std::vector<std::size_t> draws_between(std::size_t first, std::size_t end) {
  return indices_where(end, [&](std::size_t i) { return i >= first; });
}

class OptionComparison {
 public:
  OptionComparison(const DecisionFile& file, projection::ScenarioRunner& runner)
      : file_(file),
        options_(read_scenarios_of_fit(file["options"], runner.fit().problem.space)),
        runs_(file, options_, runner),
        account_(runner.account),
        random_(named_seed(runs_.seed(), "value of information")) {}

  Decision decide(std::size_t projected_draws) {
    make_runs(projected_draws);
    value_options();
    if (file_.has_costs()) rank_by_cost(decision_.alternatives, file_);
    if (file_.objectives == 2) mark_dominated(decision_.alternatives, file_, 0, 1);
    if (file_.objectives == 1 && !allowed_.empty()) {
      choose_best();
      value_information();
    }
    doubt_equal_options();
    runs_.account_for(decision_);
    return decision_;
  }

 private:
  void make_runs(std::size_t projected_draws) {
    const std::size_t each = file_.max_runs ? *file_.max_runs / options_.size() : runs_per_option;
    const std::vector<std::string> uncertain = runs_.uncertain_inputs(1).columns;
    groups_among(uncertain, file_);
    const bool is_exact = runs_.is_deterministic() && uncertain.empty();
    if (const std::size_t least = is_exact ? 1 : least_runs_per_option; each < least)
      throw InputError(file_["max_runs"].where,
                       fmt::format("these options need at least {} runs. Raise 'max_runs'.",
                                   least * options_.size()));
    const std::size_t repeats = runs_.is_deterministic() || uncertain.empty()
                                    ? 0
                                    : std::lround(repeated_share * static_cast<double>(each));
    const std::size_t count = is_exact ? 1 : each - repeats;
    const std::size_t first = std::min(projected_draws, count);
    const std::size_t trial = std::min(trial_runs, repeats);
    const std::vector<RunSet> sets{{draws_between(0, trial), 1},
                                   {draws_between(trial, repeats), 1},
                                   {draws_between(0, first)},
                                   {draws_between(first, count)}};
    measures_ = runs_.measure(sets);
    // Options are compared only at draws where all have a value.
    const auto is_whole = [&](std::size_t row) {
      return std::ranges::none_of(measures_,
                                  [&](const Matrix& one) { return std::isnan(one(row, 0)); });
    };
    std::vector<std::size_t> once;
    for (std::size_t i = 0; i < count; ++i) {
      if (!is_whole(repeats + i)) continue;
      const bool is_repeated = i < repeats && is_whole(i);
      (is_repeated ? draws_ : once).push_back(i);
      if (is_repeated) second_rows_.push_back(i);
    }
    draws_.insert(draws_.end(), once.begin(), once.end());
    for (const std::size_t i : draws_) first_rows_.push_back(repeats + i);
    if (draws_.size() < std::min(count, least_runs_per_option / 2) ||
        (repeats > 0 && second_rows_.size() < 2))
      throw std::runtime_error(
          "too few draws have a value in every option. Mend the model; 'winnow project' shows its "
          "runs' messages.");
    decision_.draws = draws_.size();
  }

  /// The mean over all runs of one option's measure, less that of another option if one is given.
  MonteCarloEstimate estimate(std::size_t option, std::size_t measure,
                              std::optional<std::size_t> less = {}) const {
    std::vector<double> values;
    std::vector<std::size_t> draws;
    for (const std::vector<std::size_t>* rows : {&first_rows_, &second_rows_}) {
      for (std::size_t i = 0; i < rows->size(); ++i) {
        values.push_back(measures_[option]((*rows)[i], measure) -
                         (less ? measures_[*less]((*rows)[i], measure) : 0));
        draws.push_back(draws_[i] % runs_.distinct_draws());
      }
    }
    return mean_over_draws(values, draws);
  }

  void value_options() {
    for (std::size_t d = 0; d < options_.size(); ++d) {
      Alternative& option = decision_.alternatives.emplace_back(Alternative{options_[d].name});
      for (std::size_t m = 0; m < file_.measures.size(); ++m)
        option.measures.push_back(estimate(d, m));
      allow_for_unseen_events(option, file_, draws_.size());
      for (const Requirement& requirement : file_.requirements) {
        const double excess = excess_in_errors(requirement, option, file_);
        if (excess > 0) option.dominance = Dominance::not_allowed;
        if (std::abs(excess) < 2)
          account_.add(option.name + requirement.text, {},
                       fmt::format("The runs cannot tell whether '{}' meets {}, and it is taken "
                                   "{}to. Raise 'max_runs'.",
                                   option.name, requirement.text, excess > 0 ? "not " : ""));
      }
      if (option.is_allowed()) allowed_.push_back(d);
    }
    if (allowed_.empty())
      account_.add("none", {}, "No option meets all of the limits. Loosen one, or add an option.");
  }

  void choose_best() {
    std::vector<Alternative>& all = decision_.alternatives;
    const double sign = file_.measures[0].sign;
    const std::size_t best = std::ranges::max(
        allowed_, {}, [&](std::size_t d) { return sign * all[d].measures[0].mean; });
    decision_.best = best;
    std::vector<std::string> close;
    for (std::size_t d = 0; d < all.size(); ++d) {
      const auto [mean, se] = all[d].difference = estimate(d, 0, best);
      if (all[d].is_allowed() && std::abs(mean) < 2 * se) close.push_back("'" + all[d].name + "'");
    }
    if (!close.empty())
      account_.add("close", {},
                   fmt::format("The runs cannot tell '{}' from {}: the gap is under two standard "
                               "errors. Raise 'max_runs' if it matters.",
                               all[best].name, listed(close)));
  }

  /// Each allowed option's gain over the best in each of these measures, with more being better.
  Matrix gains(const std::vector<std::size_t>& rows,
               const std::vector<std::size_t>& measures) const {
    Matrix table(rows.size(), measures.size() * allowed_.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      auto place = table.row(i).begin();
      for (const std::size_t m : measures) {
        for (const std::size_t d : allowed_)
          *place++ = file_.measures[m].sign *
                     (measures_[d](rows[i], m) - measures_[decision_.best.value()](rows[i], m));
      }
    }
    return table;
  }

  Matrix net_benefits(const Matrix& gains, double willingness) const {
    Matrix benefits(gains.rows(), allowed_.size());
    for (std::size_t i = 0; i < gains.rows(); ++i) {
      for (std::size_t d = 0; d < allowed_.size(); ++d)
        benefits(i, d) = gains(i, d) + willingness * gains(i, allowed_.size() + d);
    }
    return benefits;
  }

  void value_information() {
    runs_.runner().progress().begin("valuing information");
    NamedTable inputs = runs_.uncertain_inputs(std::ranges::max(draws_) + 1);
    inputs.values = inputs.values.select(draws_);
    const std::vector<std::size_t> parts =
        file_.has_costs() ? std::vector{DecisionFile::cost, DecisionFile::effect}
                          : std::vector<std::size_t>{0};
    const ExpectedOverChance::ToBenefits benefits = [&](const Matrix& values) {
      return file_.has_costs() ? net_benefits(values, file_.willingness_to_pay[0]) : values;
    };
    const Matrix seen = gains(first_rows_, parts);
    // With nothing uncertain, all that differs between runs is chance.
    const ExpectedOverChance expected(
        inputs.values, inputs.columns.empty() ? Smoother(inputs.values, seen).fit(seen) : seen,
        gains(second_rows_, parts));
    const Matrix values = expected.values();
    InformationValue& information = decision_.information.emplace();
    information.in_all = expected.information(benefits, runs_.distinct_draws(), random_);
    add_partial_information(inputs, benefits(seen), runs_, &random_, information);
    const std::vector<double> chances = chances_of_being_best(benefits(values));
    for (std::size_t d = 0; d < allowed_.size(); ++d)
      decision_.alternatives[allowed_[d]].chance_best = chances[d];
    if (file_.has_costs()) add_cost_figures(values);

    const double most = perfect_information(benefits(expected.values(2)));
    const double with_chance = perfect_information(benefits(seen));
    if (most > 1.5 * information.in_all.mean && most > 0.1 * with_chance)
      account_.add("chance", {},
                   fmt::format("The model's own chance hides much of what the inputs do, so the "
                               "value of information could be "
                               "as high as {:.3g}, and the chances of being best less sure. Raise "
                               "'max_runs', or simulate more people.",
                               most));
  }

  void add_cost_figures(const Matrix& values) {
    std::vector<double> thresholds = file_.willingness_to_pay;
    double end = 2 * std::ranges::max(thresholds);
    for (const Alternative& option : decision_.alternatives)
      end = std::ranges::max(thresholds) > 0 ? end : std::fmax(end, 2 * option.icer);
    for (std::size_t step = 0; step <= acceptability_steps; ++step)
      thresholds.push_back(end * static_cast<double>(step) / acceptability_steps);
    for (const double willingness : std::set(thresholds.begin(), thresholds.end())) {
      const Matrix benefits = net_benefits(values, willingness);
      const std::vector<double> chances = chances_of_being_best(benefits);
      std::vector<double> row(2 + options_.size());
      row[0] = willingness;
      row[1] = perfect_information(benefits);
      for (std::size_t d = 0; d < allowed_.size(); ++d) row[2 + allowed_[d]] = chances[d];
      decision_.acceptability.add_row(row);
    }
    const std::size_t count = allowed_.size();
    decision_.plane = Matrix(values.rows(), 2 * options_.size(), std::nan(""));
    for (std::size_t i = 0; i < values.rows(); ++i) {
      for (std::size_t d = 0; d < count; ++d) {
        decision_.plane(i, allowed_[d]) = values(i, 0) - values(i, d);
        decision_.plane(i, options_.size() + allowed_[d]) = values(i, count + d) - values(i, count);
      }
    }
  }

  void doubt_equal_options() {
    for (std::size_t d = 1; d < options_.size(); ++d) {
      for (std::size_t other = 0; other < d; ++other) {
        if (measures_[d].select(first_rows_) == measures_[other].select(first_rows_))
          account_.add(
              "same " + options_[d].name, {},
              fmt::format(
                  "'{}' gives just what '{}' does. Check that the model uses what it changes.",
                  options_[d].name, options_[other].name));
      }
    }
  }

  const DecisionFile& file_;
  std::vector<Scenario> options_;
  DecisionRuns runs_;
  Remarks& account_;
  Random random_;
  std::vector<Matrix> measures_;  ///< by option
  /// The draws that count, with the repeated ones first, and their rows of the measures.
  std::vector<std::size_t> draws_, first_rows_, second_rows_;
  std::vector<std::size_t> allowed_;
  Decision decision_;
};

}  // namespace

Decision compare_options(const DecisionFile& file, projection::ScenarioRunner& runner,
                         std::size_t projected_draws) {
  return OptionComparison(file, runner).decide(projected_draws);
}

}  // namespace winnow::decision
