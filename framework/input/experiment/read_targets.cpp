#include "input/experiment/read_targets.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <set>

#include "input/experiment/keys.hpp"
#include "input/text/number.hpp"
#include "input/text/options.hpp"

namespace winnow {
namespace {

void set_interval(Target& target, const Setting& lower, const Setting& upper) {
  const double start = to_number(lower, fmt::format("the lower end of target '{}'", target.name));
  const double end = to_number(upper, fmt::format("the upper end of target '{}'", target.name));
  if (start > end) {
    throw InputError(lower.where,
                     fmt::format("target '{}' is reversed. Write the lower end first: [{}, {}].",
                                 target.name, end, start));
  }
  target.value = start / 2 + end / 2;
  target.sd = end / 4 - start / 4;
}

/// The key of each likelihood's parameter, in the order of `ErrorModel`. A Poisson has none.
constexpr std::array parameter_keys{"sd", "sdlog", "", "dispersion", "trials", "sd", "dispersion"};
/// The same for the key of its `shape`.
constexpr std::array shape_keys{"", "", "", "", "", "df", "trials"};
constexpr double largest_count = 1e12;

class TargetEntry {
 public:
  TargetEntry(const Setting& entry, const InputSpace& space, Target& target)
      : entry_(entry),
        space_(space),
        target_(target),
        lower_(entry["lower"] ? entry["lower"] : entry["min"]),
        upper_(entry["upper"] ? entry["upper"] : entry["max"]) {}

  void read() const {
    // The nearest key by its spelling is 'min', which would make it a bound.
    if (entry_["mean"]) refuse("has a 'mean'. Call that 'value'.");
    require_known_keys(entry_, "key of a target:", names_of(target_keys()));
    if ((entry_["lower"] && entry_["min"]) || (entry_["upper"] && entry_["max"]) ||
        (entry_["discrepancy_sd"] && entry_["discrepancy_relative"]))
      refuse("gives a bound or its discrepancy twice. Keep one.");
    choose_likelihood();
    target_.likelihood == ErrorModel::normal ? read_normal() : read_other();
    if (const Setting& sign = entry_["censored"])
      censor(to_text(sign, "'censored'", {"<", "<=", ">", ">="}));
    if (const Setting& given = entry_["discrepancy_sd"])
      target_.discrepancy_sd = number(given, non_negative);
    if (const Setting& given = entry_["discrepancy_relative"]) {
      target_.discrepancy_relative = number(given, non_negative);
      target_.discrepancy_sd = target_.discrepancy_relative.value_or(0) * std::abs(target_.value);
    }
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(entry_.where, fmt::format("target '{}' {}", target_.name, cause));
  }

  double number(const Setting& setting, Limits limits = {}) const {
    return to_number(setting, fmt::format("'{}' of target '{}'", setting.key, target_.name),
                     limits);
  }

  /// If the user names no likelihood, it is inferred from the parameter that they gave.
  void choose_likelihood() const {
    const std::vector<std::string> names(error_model_names.begin(), error_model_names.end());
    std::size_t chosen = 0;
    for (std::size_t k = 1; k < names.size(); ++k) {
      const std::string shape = shape_keys.at(k);
      chosen = entry_[parameter_keys.at(k)] && (shape.empty() || entry_[shape]) ? k : chosen;
    }
    if (entry_["likelihood"].text == "multinomial")
      refuse("is multinomial, which needs a table of observations with times and groups.");
    if (const Setting& given = entry_["likelihood"])
      chosen = std::ranges::find(names, to_text(given, "'likelihood'", names)) - names.begin();
    for (const std::string key : {"sd", "sdlog", "dispersion", "trials", "df"}) {
      if (entry_[key] && key != parameter_keys.at(chosen) && key != shape_keys.at(chosen))
        refuse(fmt::format("has '{}', which a {} likelihood does not take. Remove one of the two.",
                           key, names[chosen]));
    }
    target_.likelihood = static_cast<ErrorModel>(chosen);
  }

  void read_parameter(const Setting& setting, Limits limits) const {
    const auto input = std::ranges::find(space_.all(), setting.text, &InputRange::name);
    if (input == space_.all().end() || setting.key == "trials") {
      target_.parameter =
          to_number(setting,
                    fmt::format("'{}' of target '{}', unless it names one of the 'inputs:',",
                                setting.key, target_.name),
                    limits);
      return;
    }
    if (input->lower < limits.lower ||
        (!input->fixed() && !space_.varies(input - space_.all().begin())))
      refuse(fmt::format(
          "takes its {} from '{}', whose range must lie above 0, and which no equation may "
          "determine.",
          setting.key, input->name));
    target_.parameter_input = to_text(setting, setting.key);
  }

  void read_normal() const {
    const Setting& value = entry_["value"];
    const Setting& sd = entry_["sd"];
    if (value && sd && !lower_ && !upper_) {
      target_.value = number(value);
    } else if (lower_ && upper_ && !sd) {
      set_interval(target_, lower_, upper_);
      if (!value) return;
      target_.value = number(value, {number(lower_), number(upper_)});
      target_.lopsided = {(target_.value - number(lower_)) / 2,
                          (number(upper_) - target_.value) / 2};
    } else if (bool(lower_) != bool(upper_) && !value) {
      target_.side = lower_ ? Target::at_least : Target::at_most;
      target_.value = number(lower_ ? lower_ : upper_);
    } else {
      refuse(
          "needs 'value' with one of 'sd' (which may be 0) and 'likelihood', or 'lower' and "
          "'upper' (a 95% interval, with or without 'value'), or one of 'min' and 'max' (a "
          "bound).");
    }
    if (!sd) return;
    read_parameter(sd, non_negative);
    target_.sd = target_.parameter;
  }

  void read_other() const {
    const auto kind = static_cast<std::size_t>(target_.likelihood);
    const std::string key = parameter_keys.at(kind);
    if (!entry_["value"] || lower_ || upper_ || (!key.empty() && !entry_[key]))
      refuse(fmt::format("is {}, so it needs 'value'{}, and no bounds.", error_model_names.at(kind),
                         key.empty() ? "" : " and '" + key + "'"));
    // With a dispersion below 0.01, a count has practically no upper limit.
    constexpr Limits dispersions{0.01};
    constexpr Limits trials{1, largest_count};
    if (!key.empty())
      read_parameter(entry_[key], key == "sdlog"    ? non_negative
                                  : key == "sd"     ? positive
                                  : key == "trials" ? trials
                                                    : dispersions);
    if (target_.likelihood == ErrorModel::student) {
      constexpr double usual_degrees = 4;
      target_.shape = entry_["df"] ? number(entry_["df"], {1, 1e6}) : usual_degrees;
      target_.value = number(entry_["value"]);
      return;
    }
    if (target_.likelihood == ErrorModel::log_normal) {
      target_.value = number(entry_["value"]);
      if (target_.value <= 0)
        refuse(
            "is not above 0, so it cannot be log_normal. For counts, use poisson or "
            "negative_binomial.");
      return;
    }
    if (target_.likelihood == ErrorModel::beta_binomial) {
      if (!entry_["trials"]) refuse("is beta_binomial, so it needs 'trials'.");
      target_.shape = number(entry_["trials"], trials);
    }
    const double out_of = target_.trials();
    target_.value = number(entry_["value"], {0, out_of > 0 ? out_of : largest_count});
    if (target_.value != std::round(target_.value) || out_of != std::round(out_of))
      refuse(fmt::format(
          "is {}, so its numbers must be whole. For a rate, give an 'sd' or use log_normal.",
          error_model_names.at(kind)));
    if (out_of > 0) target_.value /= out_of;
  }

  void censor(const std::string& sign) const {
    if (lower_ || upper_) refuse("is censored and has a bound too. Keep one.");
    target_.side = sign[0] == '<' ? Target::at_most : Target::at_least;
    const double out_of = target_.trials();
    const bool is_count = out_of > 0 || target_.likelihood == ErrorModel::poisson ||
                          target_.likelihood == ErrorModel::negative_binomial;
    if (!is_count || sign.ends_with('=')) return;
    const double count = target_.observed() + (sign == "<" ? -1 : 1);
    if (count < 0 || (out_of > 0 && count > out_of))
      refuse("is a count, which cannot lie beyond that limit. Correct it.");
    target_.value = count / std::max(out_of, 1.0);
  }

  const Setting& entry_;
  const InputSpace& space_;
  Target& target_;
  const Setting& lower_;
  const Setting& upper_;
};

}  // namespace

std::vector<Target> read_targets(const Setting& map, const OutputIndex& outputs,
                                 const InputSpace& space) {
  std::vector<Target> targets;
  std::set<std::size_t> taken;
  for (const Setting& entry : map.items) {
    const std::vector<std::size_t> columns = outputs.require(entry.key, entry.where);
    const OutputColumn& output = outputs.outputs()[columns.back()];
    if (columns.size() > 1) {
      throw InputError(entry.where,
                       fmt::format("'{}' is a time series. Name one time, such as '{}'.", entry.key,
                                   output.name));
    }
    Target target{.name = output.name, .column = columns[0], .series = output.series};
    if (!taken.insert(target.column).second) {
      throw InputError(
          entry.where,
          fmt::format("'{}' has two targets. Keep one; in a table, give each row a time of its "
                      "own, or choose rows by 'where' under 'observations:'.",
                      target.name));
    }
    if (entry.kind == Setting::map) {
      TargetEntry(entry, space, target).read();
    } else if (entry.kind == Setting::list && entry.items.size() == 2) {
      set_interval(target, entry.items[0], entry.items[1]);
    } else {
      throw InputError(entry.where, fmt::format("target '{}' needs its uncertainty. Write a 95% "
                                                "interval [low, high], or {{value: ..., sd: ...}}.",
                                                target.name));
    }
    target.settle(space);
    targets.push_back(std::move(target));
  }
  return targets;
}

}  // namespace winnow
