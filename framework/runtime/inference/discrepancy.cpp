#include "runtime/inference/discrepancy.hpp"

#include <algorithm>
#include <cmath>

#include "input/text/number.hpp"
#include "input/text/series_time.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {

Discrepancy Discrepancy::read(Options& options, bool offers_papers_rule) {
  std::vector<std::string> rules{"none"};
  if (offers_papers_rule) rules.emplace_back("papers");
  const std::string text =
      options.text("discrepancy", "none",
                   std::string("model discrepancy, for targets that state none: none, ") +
                       (offers_papers_rule ? "papers, " : "") +
                       "or an sd as a share of the value, such as 0.05");
  Discrepancy read{.papers = text == "papers"};
  if (std::ranges::count(rules, text) == 0) {
    const Setting& given = options.given("discrepancy");
    if (!parse_number(text)) {
      throw InputError(given.where,
                       unknown_name("discrepancy", text, rules) +
                           " A number is a share of each target's value, such as 0.05.");
    }
    read.relative = to_number(given, "'discrepancy'", non_negative);
  }
  read.span = options.number("discrepancy_span", default_span,
                             "share of a series' observed length over which its discrepancy is "
                             "correlated; 0 for not at all",
                             non_negative);
  return read;
}

double Discrepancy::variance(const Target& target, double variance_of_means) const {
  if (target.discrepancy_sd) return square(*target.discrepancy_sd);
  if (!papers) return square(relative * target.value);
  const double variance = papers_share * variance_of_means;
  return capped ? std::min(variance, papers_cap * square(target.sd)) : variance;
}

double Discrepancy::correlation(double gap, double length) const {
  return span > 0 ? std::exp(-std::abs(gap) / (span * length)) : 0;
}

TimesBySeries times_by_series(const std::vector<Target>& targets) {
  TimesBySeries series;
  for (std::size_t j = 0; j < targets.size(); ++j) {
    const auto timed = targets[j].series.empty() ? std::nullopt : TimedName::parse(targets[j].name);
    if (timed) series[timed->series][timed->time.value] = j;
  }
  std::erase_if(series, [](const auto& one) { return one.second.size() < 2; });
  return series;
}

}  // namespace winnow
