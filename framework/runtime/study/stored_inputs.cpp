#include "runtime/study/stored_inputs.hpp"

#include <fmt/format.h>
#include <winnow/random.hpp>

namespace winnow {
namespace {

/// Takes the entry of this name out of the options, or out of one that is a map, as `constants` is.
Json take_constant(Json& options, const std::string& name) {
  if (!options.is_object()) return nullptr;
  for (auto& [key, option] : options.items()) {
    if (!option.is_object() || !option.contains(name)) continue;
    Json value = option[name];
    option.erase(name);
    if (option.empty()) options.erase(std::string(key));
    return value;
  }
  Json value = options.value(name, Json());
  options.erase(name);
  return value;
}

std::optional<double> place_among(const std::vector<std::string>& labels, const std::string& word) {
  const auto found = std::ranges::find(labels, word);
  return found != labels.end() ? std::optional<double>(found - labels.begin()) : std::nullopt;
}

}  // namespace

InputCarrier::InputCarrier(const InputSpace& before, const InputSpace& now, Json options)
    : before_(before), now_(now), options_(std::move(options)) {
  const std::vector<InputRange>& old = before.all();
  for (const InputRange& input : now.all()) {
    const auto found = std::ranges::find(old, input.name, &InputRange::name);
    sources_.push_back(found != old.end() ? carried(*found, found - old.begin(), input)
                                          : added(input));
  }
  for (const InputRange& input : old) {
    if (!input.of_observations && std::ranges::count(now.all(), input.name, &InputRange::name) == 0)
      obstacles_ += fmt::format(
          "\n  inputs.{}: is gone. To keep the stored runs, fix it at a value under 'inputs:'",
          input.name);
  }
  for (const Constraint& constraint : before.constraints())
    widens_ |= std::ranges::count(now.constraints(), constraint.text, &Constraint::text) == 0;
}

InputCarrier::InputSource InputCarrier::carried(const InputRange& old, std::size_t column,
                                                const InputRange& input) {
  InputSource source{column};
  if (input.of_observations) {
    // The model never saw it, so its runs serve at any new range.
    const bool same = old.lower == input.lower && old.upper == input.upper;
    return same ? source : InputSource();
  }
  if (old.labels.empty() != input.labels.empty())
    obstacles_ += fmt::format("\n  inputs.{}: has changed between words and numbers", input.name);
  for (const std::string& word :
       old.labels == input.labels ? std::vector<std::string>() : old.labels) {
    const auto place = place_among(input.labels, word);
    source.recoded.push_back(place.value_or(0));
    if (!place)
      obstacles_ += fmt::format("\n  inputs.{}: no longer has the value '{}'", input.name, word);
  }
  const bool more_values =
      !old.values.empty() &&
      (input.values.empty() || !std::ranges::includes(old.values, input.values));
  widens_ |= input.lower < old.lower || input.upper > old.upper ||
             (!input.fixed() && (more_values || (old.integer && input.levels() == 0)));
  return source;
}

InputCarrier::InputSource InputCarrier::added(const InputRange& input) {
  if (input.of_observations) return {};
  frees_ = true;
  const Json constant = take_constant(options_, input.name);
  std::optional<double> value;
  if (constant.is_number()) value = constant.get<double>();
  if (constant.is_boolean()) value = constant.get<bool>() ? 1 : 0;
  if (constant.is_string()) value = place_among(input.labels, constant);
  if (constant.is_null() && input.fixed()) value = input.lower;
  if (!value)
    obstacles_ += fmt::format(
        "\n  inputs.{0}: is new, and its value in the stored runs is unknown. To keep them, run "
        "once with '{0}' fixed at that value, and then give it its range",
        input.name);
  widens_ |= !input.fixed() || value != input.lower;
  return {.value = value.value_or(0)};
}

bool InputCarrier::is_identity() const {
  for (std::size_t k = 0; k < sources_.size(); ++k) {
    if (sources_[k].column != k || !sources_[k].recoded.empty()) return false;
  }
  return sources_.size() == before_.all().size();
}

void InputCarrier::carry(std::deque<Stage>& stages) const {
  for (Stage& stage : stages) {
    Random random(stage.id);
    Matrix inputs(stage.inputs.rows(), sources_.size());
    for (std::size_t i = 0; i < inputs.rows(); ++i) {
      for (std::size_t k = 0; k < sources_.size(); ++k) {
        const auto& [column, recoded, constant] = sources_[k];
        const double value = column ? stage.inputs(i, *column) : constant;
        inputs(i, k) = std::isnan(value) ? now_.all()[k].from_unit(random.uniform())
                       : recoded.empty() ? value
                                         : recoded.at(std::lround(value));
      }
    }
    stage.inputs = std::move(inputs);
  }
}

}  // namespace winnow
