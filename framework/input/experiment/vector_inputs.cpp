#include "input/experiment/vector_inputs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/limits.hpp"
#include "input/experiment/overrides.hpp"
#include "input/experiment/read_prior.hpp"
#include "input/text/options.hpp"

namespace winnow {
namespace {

Setting formula_at(const std::string& key, const std::string& text, const Location& where) {
  return {Setting::scalar, key, text, {}, where};
}

/// What stands in the brackets of each element's name; nothing for an input that is no vector.
std::vector<std::string> subscripts_of(const Setting& input) {
  std::vector<std::string> subscripts;
  for (const Setting& group : to_list(input["for"])) {
    const std::string name = to_text(group, "an item of 'for'");
    if (std::ranges::count(subscripts, name) > 0 || name.find_first_of("[]") != std::string::npos)
      throw InputError(group.where, fmt::format("the group '{}' is named twice, or has a square "
                                                "bracket. Rename it.",
                                                name));
    subscripts.push_back(name);
  }
  if (input["for"] && (input["size"] || subscripts.empty()))
    throw InputError(input["for"].where, "'for' lists the groups, in place of 'size'. Give one.");
  const std::string prior = prior_name(input["prior"]);
  const std::size_t size = input["size"] ? to_integer(input["size"], "'size'", {1, limits::inputs})
                           : prior == "dirichlet" && subscripts.empty()
                               ? input["prior"]["alpha"].items.size()
                               : 0;
  for (std::size_t k = 1; k <= size; ++k) subscripts.push_back(std::to_string(k));
  if (subscripts.size() < 2 && (prior == "dirichlet" || prior == "random_walk"))
    throw InputError(input["prior"].where,
                     fmt::format("a {} prior is for a vector. Add 'size:' or 'for:' to '{}', with "
                                 "two elements or more.",
                                 prior, input.key));
  return subscripts;
}

class VectorInput {
 public:
  /// `all` holds the subscripts of every input.
  VectorInput(const Setting& input, const std::map<std::string, std::vector<std::string>>& all)
      : input_(input), prior_(input["prior"]), all_(all), subscripts_(all.at(input.key)) {}

  std::vector<std::string> names(std::size_t count) const {
    std::vector<std::string> all;
    all.reserve(count);
    for (std::size_t k = 0; k < count; ++k) all.push_back(name(k));
    return all;
  }

  Setting element(std::size_t k) const {
    Setting element = input_;
    element.key = name(k);
    std::erase_if(element.items, [](const Setting& item) {
      return item.key == "size" || item.key == "for" || item.key == "prior";
    });
    const std::string kind = prior_name(prior_);
    if (kind == "dirichlet" && !input_["range"]) {
      Setting& range = element.items.emplace_back(Setting{Setting::list, "range", {}, {}, where()});
      range.items = {Setting::of("0"), Setting::of("1")};
    }
    Setting prior = kind == "dirichlet"     ? share_of_the_rest(k)
                    : kind == "random_walk" ? step(k)
                                            : own_prior(k);
    prior.key = "prior";
    if (prior) element.items.push_back(std::move(prior));
    return element;
  }

 private:
  std::string name(std::size_t k) const { return input_.key + "[" + subscripts_[k] + "]"; }
  const Location& where() const { return prior_.where; }

  /// A list gives a number for each element, and so does a vector of the same elements.
  Setting number_of(const Setting& number, std::size_t k) const {
    Setting own = number;
    if (number.kind == Setting::list) {
      if (number.items.size() != subscripts_.size())
        throw InputError(
            number.where,
            fmt::format("'{}' has {} numbers, but '{}' has {} elements. Give one "
                        "number, or one for each.",
                        number.key, number.items.size(), input_.key, subscripts_.size()));
      own = number.items[k];
      own.key = number.key;
    } else if (const auto other = all_.find(number.text);
               other != all_.end() && other->second == subscripts_ && number.key != "name") {
      own.text += "[" + subscripts_[k] + "]";
    }
    return own;
  }

  Setting own_prior(std::size_t k) const {
    Setting prior = prior_;
    for (Setting& number : prior.items) number = number_of(number, k);
    return prior;
  }

  Setting required(const char* key, std::size_t k, const char* form) const {
    if (!prior_[key])
      throw InputError(
          where(), fmt::format("the prior of '{}' lacks '{}'. Write {}.", input_.key, key, form));
    prior_["name"].mark_used();
    return number_of(prior_[key], k);
  }

  Setting step(std::size_t k) const {
    Setting sd = required("sd", k, "{name: random_walk, sd: ...}");
    require_known_keys(prior_, "key of a random walk:", {"name", "sd", "start"});
    if (k == 0) {
      sd.mark_used();
      return prior_["start"];
    }
    const bool of_logs = input_["scale"].text == "log";
    sd.key = of_logs ? "sdlog" : "sd";
    return {Setting::map,
            {},
            {},
            {formula_at("name", of_logs ? "log_normal" : "normal", where()),
             formula_at(of_logs ? "meanlog" : "mean",
                        of_logs ? "log(" + name(k - 1) + ")" : name(k - 1), where()),
             sd},
            where()};
  }

  /// Each share takes a beta-distributed part of what those before it leave. The last has no prior,
  /// since an equation gives it the rest.
  Setting share_of_the_rest(std::size_t k) const {
    const auto alpha = [&](std::size_t of) {
      return to_text(required("alpha", of, "{name: dirichlet, alpha: [...]}"), "'alpha'");
    };
    const std::string own = alpha(k);
    require_known_keys(prior_, "key of a Dirichlet prior:", {"name", "alpha"});
    if (input_["range"])
      throw InputError(input_["range"].where, "Dirichlet shares run from 0 to 1. Remove 'range'.");
    if (k + 1 == subscripts_.size()) return {};
    std::vector<std::string> later;
    for (std::size_t j = k + 1; j < subscripts_.size(); ++j) later.push_back(alpha(j));
    return {Setting::map,
            {},
            {},
            {formula_at("name", "beta", where()), formula_at("alpha", own, where()),
             formula_at("beta", fmt::format("{}", fmt::join(later, " + ")), where()),
             formula_at("min", "0", where()),
             formula_at("max", fmt::format("1{}{}", k > 0 ? " - " : "", fmt::join(names(k), " - ")),
                        where())},
            where()};
  }

  const Setting &input_, &prior_;
  const std::map<std::string, std::vector<std::string>>& all_;
  const std::vector<std::string>& subscripts_;
};

void add_constraint(Setting& root, const std::string& text, const Location& where) {
  Setting& constraints = entry_at(root, "constraints", where);
  constraints = {Setting::list, "constraints", {}, to_list(constraints), constraints.where};
  constraints.items.push_back(formula_at("", text, where));
}

}  // namespace

std::map<std::string, std::string> expand_vector_inputs(ExperimentFile& file) {
  std::map<std::string, std::string> vectors;
  if (file["inputs"].kind != Setting::map) return vectors;
  const std::vector<Setting> given = file["inputs"].items;
  std::map<std::string, std::vector<std::string>> subscripts;
  for (const Setting& input : given) subscripts[input.key] = subscripts_of(input);
  std::vector<Setting> expanded;
  for (const Setting& input : given) {
    const std::size_t size = subscripts[input.key].size();
    if (size == 0) expanded.push_back(input);
    const VectorInput vector(input, subscripts);
    for (std::size_t k = 0; k < size && expanded.size() <= limits::inputs; ++k) {
      const Setting& element = expanded.emplace_back(vector.element(k));
      vectors[element.key] = input.key;
      if (subscripts.contains(element.key))
        throw InputError(file["inputs"][element.key].where,
                         fmt::format("'{}' is an element of the vector '{}' already. Keep one.",
                                     element.key, input.key));
    }
    if (prior_name(input["prior"]) == "dirichlet")
      add_constraint(file.root, fmt::format("{} == 1", fmt::join(vector.names(size), " + ")),
                     input.where);
  }
  entry_at(file.root, "inputs", {}).items = std::move(expanded);
  return vectors;
}

}  // namespace winnow
