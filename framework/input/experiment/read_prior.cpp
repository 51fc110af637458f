#include "input/experiment/read_prior.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "input/tables/formula.hpp"
#include "input/text/number.hpp"
#include "input/text/options.hpp"

namespace winnow {
namespace {

/// How a distribution is written. Its keys give `first`, `second` and `third` of a `Prior`.
struct PriorForm {
  const char* name;
  Prior::Kind kind;
  std::array<const char*, 3> keys{};
  const char* fixed_first = nullptr;
};

constexpr std::array<PriorForm, 12> prior_forms{{
    {"uniform", Prior::uniform},
    {"log_uniform", Prior::log_uniform},
    {"normal", Prior::normal, {"mean", "sd"}},
    {"half_normal", Prior::normal, {nullptr, "sd"}, "0"},
    {"log_normal", Prior::log_normal, {"meanlog", "sdlog"}},
    {"student", Prior::student, {"mean", "sd", "df"}},
    {"beta", Prior::beta, {"alpha", "beta"}},
    {"gamma", Prior::gamma, {"shape", "scale"}},
    {"exponential", Prior::gamma, {nullptr, "mean"}, "1"},
    {"inverse_gamma", Prior::inverse_gamma, {"shape", "scale"}},
    {"triangular", Prior::triangular, {"mode"}},
    {"draws", Prior::mixture},
}};

constexpr std::size_t lower_place = 3, upper_place = 4;

/// The key under which a number is given, since other software names some otherwise.
std::string key_given(const Setting& setting, const PriorForm& form, std::string key) {
  static const std::multimap<std::string, std::string> others{
      {"sd", "scale"}, {"mean", "location"}, {"mean", "scale"}, {"min", "lower"}, {"max", "upper"}};
  const auto [first, end] = others.equal_range(key);
  for (auto other = first; other != end && !setting[key]; ++other) {
    const bool suits = other->second != "scale" || (key == "mean") == (form.kind == Prior::gamma);
    if (suits && setting[other->second]) key = other->second;
  }
  return key;
}

LinkedPrior stated_prior(const Setting& setting, const std::string& input) {
  const std::string name = prior_name(setting);
  const auto* const form = std::ranges::find(prior_forms, name, &PriorForm::name);
  if (form == prior_forms.end())
    throw InputError(setting.where,
                     unknown_name("prior", Options(setting, "prior").name(), prior_names()));
  (setting.kind == Setting::map ? setting["name"] : setting).mark_used();
  LinkedPrior stated{form->kind, {form->fixed_first != nullptr ? form->fixed_first : ""}};
  if (form->kind == Prior::mixture) return stated;
  std::vector<std::string> known{"name"}, needed;
  const auto read = [&](std::size_t place, const std::string& key) {
    if (setting[known.emplace_back(key)])
      stated.numbers.at(place) = to_text(setting[key], "'" + key + "'");
  };
  bool lacks = false;
  for (std::size_t place = 0; place < form->keys.size(); ++place) {
    if (form->keys.at(place) == nullptr) continue;
    const bool by_rate = form->kind == Prior::gamma && place == 1 && setting["rate"];
    const std::string key = by_rate ? "rate" : key_given(setting, *form, form->keys.at(place));
    read(place, key);
    needed.push_back(key + ": ...");
    std::string& number = stated.numbers.at(place);
    lacks |= number.empty();
    const bool may_be_negative = place == 0 && form->kind != Prior::beta &&
                                 form->kind != Prior::gamma && form->kind != Prior::inverse_gamma;
    if (parse_number(number))
      number = number_text(
          to_number(setting[key], "'" + key + "'", may_be_negative ? Limits() : positive));
    if (by_rate) number = fmt::format("1 / ({})", number);
  }
  if (Prior{form->kind}.spans_limits()) {
    read(lower_place, key_given(setting, *form, "min"));
    read(upper_place, key_given(setting, *form, "max"));
  }
  if (name == "half_normal") stated.numbers[lower_place] = "0";
  if (setting.kind == Setting::map)
    require_known_keys(setting, "key of the prior '" + name + "':", known);
  if (!lacks) return stated;
  throw InputError(
      setting.where,
      fmt::format("the prior of '{}' needs {}. Write {{name: {}, {}}}.", input,
                  std::array{"a number", "two numbers", "three numbers"}.at(needed.size() - 1),
                  name, fmt::join(needed, ", ")));
}

/// Settles the range of an input whose prior has plain numbers. NaN stands for a limit not given.
void settle_range(const Prior& prior, InputRange& input) {
  constexpr double tail = 1e-9;
  if (!prior.spans_limits()) {
    if (std::isnan(input.lower)) {
      input.lower = prior.uncut_quantile(tail);
      input.upper = prior.uncut_quantile(1 - tail);
      if (input.integer)
        std::tie(input.lower, input.upper) =
            std::pair(std::round(input.lower), std::round(input.upper));
    }
    if (!input.fixed() && prior.lower < input.upper)
      input.lower = std::max(input.lower, prior.lower);
    return;
  }
  if (input.fixed()) return;
  if (std::isnan(input.lower) && prior.kind == Prior::beta)
    std::tie(input.lower, input.upper) = std::pair(0, 1);
  if (!std::isnan(prior.lower)) input.lower = prior.lower;
  if (!std::isnan(prior.upper)) input.upper = prior.upper;
}

}  // namespace

std::vector<std::string> prior_names() {
  std::vector<std::string> names;
  names.reserve(prior_forms.size());
  for (const PriorForm& form : prior_forms) names.emplace_back(form.name);
  names.insert(names.end(), {"dirichlet", "random_walk"});
  return names;
}

std::string prior_name(const Setting& setting) {
  static const std::map<std::string, std::string> spellings{{"lognormal", "log_normal"},
                                                            {"loguniform", "log_uniform"},
                                                            {"halfnormal", "half_normal"},
                                                            {"student_t", "student"},
                                                            {"t", "student"},
                                                            {"inv_gamma", "inverse_gamma"},
                                                            {"table", "draws"}};
  std::string name = setting.kind == Setting::map ? setting["name"].text : setting.text;
  std::ranges::replace(name, '-', '_');
  const auto usual = spellings.find(name);
  return usual != spellings.end() ? usual->second : name;
}

void read_prior(const Setting& setting, InputRange& input) {
  const LinkedPrior stated = stated_prior(setting, input.name);
  const auto names_inputs = [](const std::string& text) {
    return !Formula::other_names(text, {}).empty();
  };
  if (stated.kind == Prior::mixture || std::ranges::any_of(stated.numbers, names_inputs)) {
    if (!input.fixed()) input.linked = stated;
    return;
  }
  const auto number = [&](std::size_t place, double otherwise) {
    const std::string& text = stated.numbers.at(place);
    return text.empty() ? otherwise : Formula(text, {}, setting.where).at({});
  };
  const Prior prior{stated.kind,
                    number(0, 0),
                    number(1, 0),
                    number(lower_place, std::nan("")),
                    number(upper_place, std::nan("")),
                    number(2, 0)};
  const auto refuse = [&](const char* fault) {
    throw InputError(setting.where,
                     fmt::format("the prior of '{}' {} its range [{}, {}]. Change one of them.",
                                 input.name, fault, input.lower, input.upper));
  };
  if (prior.spans_limits() && !input.fixed() &&
      (prior.lower < input.lower || prior.upper > input.upper))
    refuse("reaches beyond");
  if (!prior.spans_limits() &&
      !Prior{prior.kind, prior.first, prior.second, 0, 1, prior.third}.is_proper())
    throw InputError(
        setting.where,
        fmt::format("the prior of '{}' has a number that is out of its bounds. Correct it.",
                    input.name));
  settle_range(prior, input);
  // The input is fixed, or its range will be refused later.
  if (!(input.lower < input.upper)) return;
  input.set_prior(prior);
  if (prior.kind == Prior::log_uniform) {
    if (input.lower <= 0) refuse("needs values above 0 for all of");
  } else if (!input.prior.is_proper()) {
    refuse("has numbers that do not suit");
  } else if (!(input.prior.kept() > 1e-9) || prior.lower >= input.upper) {
    refuse("has almost no probability in");
  }
}

std::vector<std::string> names_in_priors(const Setting& inputs) {
  const std::vector<std::string> known = keys_of(inputs);
  std::vector<std::string> names;
  for (const std::string& name : known) {
    const auto refers = [&](const Setting& number) {
      if (number.key == "name" || number.text.find(name) == std::string::npos) return false;
      std::vector<std::string> others = known;
      std::erase(others, name);
      return std::ranges::count(Formula::other_names(number.text, others), name) > 0;
    };
    if (std::ranges::any_of(inputs.items, [&](const Setting& input) {
          return std::ranges::any_of(input["prior"].items, refers);
        }))
      names.push_back(name);
  }
  return names;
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
