#include "input/experiment/linked_priors.hpp"

#include <fmt/format.h>

#include <cmath>
#include <winnow/random.hpp>

#include "input/tables/formula.hpp"
#include "input/text/number.hpp"

namespace winnow {
namespace {

bool is_linked_by_formula(const InputRange& input) {
  return input.linked && input.linked->kind != Prior::mixture;
}

/// The prior's numbers as formulas of a row of all inputs.
class PriorFormulas {
 public:
  PriorFormulas(const InputRange& input, const FormulaScope& scope, const Location& where)
      : kind_(input.linked.value().kind), lower_(input.lower), upper_(input.upper) {
    for (std::size_t place = 0; place < numbers_.size(); ++place) {
      const std::string& text = input.linked.value().numbers.at(place);
      if (!text.empty()) numbers_.at(place).emplace(text, scope, where);
    }
  }

  /// Where the input has no range yet, the limits that are not stated are those of the
  /// distribution.
  Prior operator()(std::span<const double> inputs) const {
    const auto number = [&](std::size_t place, double otherwise) {
      const std::optional<Formula>& formula = numbers_.at(place);
      return formula ? formula->at(inputs) : otherwise;
    };
    const bool is_share = kind_ == Prior::beta && std::isnan(lower_);
    return {kind_,
            number(0, 0),
            number(1, 0),
            std::fmax(number(3, is_share ? 0 : -HUGE_VAL), lower_),
            std::fmin(number(4, is_share ? 1 : HUGE_VAL), upper_),
            number(2, 0)};
  }

  std::vector<std::size_t> parents() const {
    std::vector<std::size_t> all;
    for (const std::optional<Formula>& formula : numbers_) {
      if (formula) std::ranges::copy(formula->places(), std::back_inserter(all));
    }
    return all;
  }

 private:
  Prior::Kind kind_;
  double lower_, upper_;
  std::array<std::optional<Formula>, 5> numbers_;
};

/// Two significant digits, away from the middle, so that no rounding error can change a range.
double rounded_outwards(double value, double span, bool upwards) {
  const double size = value == 0 ? span : std::min(span, std::abs(value));
  const double unit = std::pow(10, std::floor(std::log10(size)) - 1);
  const double steps = upwards ? std::ceil(value / unit - 1e-9) : std::floor(value / unit + 1e-9);
  return parse_number(fmt::format("{:.14g}", steps * unit)).value();
}

}  // namespace

std::vector<PriorLink> links_by_formula(const std::vector<InputRange>& inputs,
                                        const PlaceOfInput& place_of) {
  FormulaScope scope;
  for (const InputRange& input : inputs) scope.add(input.name);
  std::vector<std::pair<std::size_t, PriorFormulas>> waiting;
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    if (is_linked_by_formula(inputs[k]))
      waiting.emplace_back(k, PriorFormulas(inputs[k], scope, place_of(inputs[k].name)));
  }
  std::vector<bool> is_known(inputs.size(), true);
  for (const auto& entry : waiting) is_known[entry.first] = false;
  std::vector<PriorLink> links;
  while (!waiting.empty()) {
    const auto next = std::ranges::find_if(waiting, [&](const auto& entry) {
      return std::ranges::all_of(entry.second.parents(),
                                 [&](std::size_t k) { return is_known[k]; });
    });
    if (next == waiting.end()) {
      const std::string& name = inputs[waiting[0].first].name;
      throw InputError(place_of(name),
                       fmt::format("the prior of '{}' rests on priors that depend on each other in "
                                   "a circle. Give one of them plain numbers.",
                                   name));
    }
    is_known[next->first] = true;
    links.push_back({next->first, next->second, next->second.parents()});
    waiting.erase(next);
  }
  return links;
}

void settle_linked_ranges(std::vector<InputRange>& inputs, const PlaceOfInput& place_of) {
  // The range holds all but this tail of the prior at each of this many draws of its numbers.
  constexpr std::size_t draws = 1000;
  constexpr double tail = 1e-6;
  for (const InputRange& input : inputs) {
    if (input.linked && input.integer)
      throw InputError(place_of(input.name),
                       fmt::format("'{}' is an integer, so its prior needs plain numbers. Make it "
                                   "real, and round it in the model.",
                                   input.name));
  }
  if (std::ranges::none_of(inputs, is_linked_by_formula)) return;
  Random random(1);
  Matrix rows(draws, inputs.size());
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    InputRange own = inputs[k];
    own.by_prior = own.prior.kind != Prior::flat;
    for (std::size_t i = 0; i < draws && !is_linked_by_formula(own); ++i)
      rows(i, k) = own.fixed() ? own.lower : own.from_unit(random.uniform());
  }
  for (const PriorLink& link : links_by_formula(inputs, place_of)) {
    InputRange& input = inputs[link.input];
    double lower = HUGE_VAL, upper = -HUGE_VAL;
    std::size_t outside = 0;
    for (std::size_t i = 0; i < draws; ++i) {
      Prior prior = link.given(rows.row(i));
      // Earlier shares may have left nothing at all.
      if (prior.spans_limits() && prior.lower == prior.upper) continue;
      if (!prior.is_proper() || (prior.spans_limits() && !std::isfinite(prior.upper - prior.lower)))
        throw InputError(
            place_of(input.name),
            fmt::format(
                "the prior of '{}' is no distribution at some values of the inputs that it "
                "names, or lacks a limit. An sd, a shape and a scale must stay above 0, and "
                "'min' below 'max'. Change those inputs' ranges.",
                input.name));
      if (std::isnan(input.lower) && !prior.spans_limits()) {
        prior.lower = std::max(prior.lower, prior.uncut_quantile(tail));
        prior.upper = prior.uncut_quantile(1 - tail);
      }
      outside += prior.kept() > tail ? 0 : 1;
      lower = std::min(lower, prior.lower);
      upper = std::max(upper, prior.upper);
      rows(i, link.input) = prior.quantile(random.uniform());
    }
    if (2 * outside > draws)
      throw InputError(place_of(input.name),
                       fmt::format("the prior of '{}' has almost no probability in its range [{}, "
                                   "{}]. Change one of them.",
                                   input.name, input.lower, input.upper));
    if (!std::isnan(input.lower) || !(lower < upper) || !std::isfinite(upper - lower)) continue;
    input.lower = rounded_outwards(lower, upper - lower, false);
    input.upper = rounded_outwards(upper, upper - lower, true);
    input.log |= input.linked.value().kind == Prior::log_normal && input.lower > 0;
  }
}

}  // namespace winnow
