#include "input/experiment/read_prior.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/text/options.hpp"

namespace winnow {
namespace {

Prior read_distribution(const Setting& setting, const std::string& input) {
  Options options(setting, "prior");
  std::string name = options.name();
  std::ranges::replace(name, '-', '_');
  if (name == "lognormal" || name == "loguniform") name.insert(3, "_");
  const auto* const found = std::find(Prior::names.begin() + 1, Prior::names.end(), name);
  if (found == Prior::names.end())
    throw InputError(setting.where, unknown_name("prior", options.name(),
                                                 {Prior::names.begin() + 1, Prior::names.end()}));

  Prior prior{static_cast<Prior::Kind>(found - Prior::names.begin())};
  const auto read_pair = [&](const char* first, const char* second, Limits limits) {
    prior.first = options.number(first, std::nan(""), "", limits);
    prior.second = options.number(second, std::nan(""), "", positive);
    options.finish();
    if (std::isfinite(prior.first + prior.second)) return;
    throw InputError(
        setting.where,
        fmt::format("the prior of '{}' needs two numbers. Write {{name: {}, {}: ..., {}: ...}}.",
                    input, name, first, second));
  };
  if (prior.kind == Prior::normal) read_pair("mean", "sd", {});
  if (prior.kind == Prior::log_normal) read_pair("meanlog", "sdlog", {});
  if (prior.kind == Prior::beta) read_pair("alpha", "beta", positive);
  if (prior.kind == Prior::gamma) {
    const bool by_rate = static_cast<bool>(options.given("rate"));
    read_pair("shape", by_rate ? "rate" : "scale", positive);
    if (by_rate) prior.second = 1 / prior.second;
  }
  options.finish();
  return prior;
}

}  // namespace

void read_prior(const Setting& setting, InputRange& input) {
  Prior prior = read_distribution(setting, input.name);
  if (std::isnan(input.lower) && prior.kind > Prior::log_uniform) {
    constexpr double tail = 1e-9;
    input.lower = prior.kind == Prior::beta ? 0 : prior.uncut_quantile(tail);
    input.upper = prior.kind == Prior::beta ? 1 : prior.uncut_quantile(1 - tail);
    if (input.integer)
      std::tie(input.lower, input.upper) =
          std::pair(std::round(input.lower), std::round(input.upper));
  }
  // The input is fixed, or its range will be refused later.
  if (!(input.lower < input.upper)) return;
  input.set_prior(prior);
  if (prior.kind == Prior::log_uniform ? input.lower > 0 : input.prior.kept() > 1e-9) return;
  throw InputError(
      setting.where,
      fmt::format("the prior of '{}' {} its range [{}, {}]. Change one of them.", input.name,
                  prior.kind == Prior::log_uniform ? "needs values above 0 for all of"
                                                   : "has almost no probability in",
                  input.lower, input.upper));
}

std::vector<PriorCorrelation> read_prior_correlations(const Setting& list) {
  std::vector<PriorCorrelation> correlations;
  for (const Setting& item : to_list(list)) {
    if (item.kind != Setting::list || item.items.size() != 3)
      throw InputError(
          item.where,
          "write 'prior_correlations' as a list of [input, input, correlation], such as "
          "[[a, b, 0.8]].");
    correlations.push_back({to_text(item.items[0], "an input's name"),
                            to_text(item.items[1], "an input's name"),
                            to_number(item.items[2], "a correlation", {-1, 1}), item.where});
  }
  return correlations;
}

}  // namespace winnow
