#include "run_settings.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

namespace command {
namespace {

std::string json_string(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace

RunSettings::RunSettings(std::vector<std::string> names, std::vector<std::string> vectors,
                         std::vector<std::vector<std::string>> labels,
                         const std::vector<std::string>& reals, const std::string& constants)
    : names_(std::move(names)), vectors_(std::move(vectors)), labels_(std::move(labels)) {
  constexpr std::string_view prefix = "simulator.constants.";
  auto steady = nlohmann::ordered_json::parse(constants);
  for (std::size_t k = 0; k < names_.size(); ++k) {
    std::string key = vectors_[k].empty() ? names_[k] : vectors_[k];
    is_real_.push_back(std::ranges::count(reals, names_[k]) > 0);
    if (names_[k].starts_with(prefix)) {
      key = constant_names_.emplace_back(names_[k].substr(prefix.size()));
      constant_places_.push_back(k);
      is_real_[k] = steady.contains(key) && steady[key].is_number_float();
      steady.erase(key);
    } else {
      inputs_.push_back(k);
    }
    json_keys_.push_back(json_string(key) + ":");
  }
  // With none that varies, the numbers stay just as they were typed.
  const std::string text = constant_names_.empty() ? constants : steady.dump();
  steady_constants_ = text.substr(1, text.rfind('}') - 1);
}

std::string RunSettings::text(const winnow::Run& run, std::size_t k) const {
  const double value = run[winnow::Input{k}];
  return labels_[k].empty() ? number_text(value) : labels_[k].at(std::lround(value));
}

std::string RunSettings::json_value(const winnow::Run& run, std::size_t k) const {
  const std::string value = text(run, k);
  if (!labels_[k].empty()) return json_string(value);
  // Python and Julia would take a number with no point for an integer.
  return is_real_[k] && value.find_first_not_of("-0123456789") == std::string::npos ? value + ".0"
                                                                                    : value;
}

void RunSettings::add_placeholders(const winnow::Run& run, Values& values) const {
  for (const std::size_t k : inputs_) {
    const std::string own = values[names_[k]] = text(run, k);
    if (vectors_[k].empty()) continue;
    std::string& whole = values[vectors_[k]];
    whole = continues_vector(k) ? whole.append(",").append(own) : own;
  }
  for (std::size_t c = 0; c < constant_names_.size(); ++c)
    values[constant_names_[c]] = text(run, constant_places_[c]);
}

std::string RunSettings::request(const winnow::Run& run) const {
  std::string line = R"({"seed":)" + std::to_string(run.seed()) + R"(,"inputs":{)";
  for (const std::size_t k : inputs_) {
    if (k != inputs_[0]) line += ',';
    if (!continues_vector(k)) line.append(json_keys_[k]).append(vectors_[k].empty() ? "" : "[");
    line += json_value(run, k);
    if (!vectors_[k].empty() && !continues_vector(k + 1)) line += ']';
  }
  line.append(R"(},"constants":{)").append(steady_constants_);
  for (const std::size_t k : constant_places_)
    line.append(line.back() == '{' ? "" : ",").append(json_keys_[k]).append(json_value(run, k));
  line += '}';
  const winnow::Leg& leg = run.leg();
  if (leg.stops()) line.append(R"(,"until":)").append(number_text(leg.until));
  if (!leg.state.empty()) line.append(R"(,"state":)").append(json_string(std::string(leg.state)));
  return line + "}";
}

}  // namespace command
