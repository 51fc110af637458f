// A simulator whose inputs and outputs are named by the experiment, because the model is elsewhere.
#pragma once

#include <algorithm>
#include <sstream>
#include <winnow/model.hpp>

namespace winnow {

/// Expands each name such as "cases[1 ... 8]" into cases[1], cases[2] and so on.
inline std::vector<std::string> with_each_time(const std::vector<std::string>& names) {
  constexpr long most_times = 100'000;
  std::vector<std::string> all;
  for (const std::string& name : names) {
    const std::size_t bracket = std::min(name.rfind('['), name.size());
    std::istringstream span(name.substr(bracket));
    char mark = 0;
    std::string dots;
    int first = 0;
    int last = 0;
    if (!(span >> mark >> first >> dots >> last >> mark) || dots != "..." || last < first ||
        long{last} - first > most_times) {
      all.push_back(name);
      continue;
    }
    for (long time = first; time <= last; ++time)
      all.push_back(name.substr(0, bracket) + "[" + std::to_string(time) + "]");
  }
  return all;
}

class Adapter : public Model {
 public:
  using Model::Model;

 protected:
  /// False when the instance is made only to print its help.
  bool in_experiment() const { return setup().folder != nullptr; }

  /// Call it from `declare`, once `output_names` is settled.
  void declare_names() {
    if (in_experiment() && input_names.empty())
      throw BadOption(
          "the experiment must name the model's 'inputs:', each as 'name: [low, high]'.");
    for (const std::string& name : input_names) input(name);
    for (const std::string& name : output_names) output(name);
    if (deterministic_) trait(WINNOW_TRAIT_DETERMINISTIC);
    operational({"timeout", "retries"});
  }

  std::vector<std::string> input_names = texts_of(*setup().experiment_inputs);
  std::vector<std::string> output_names = chosen_outputs();
  /// By input: the words that its values 0, 1, ... stand for; none if it is a number.
  std::vector<std::vector<std::string>> input_labels = labels_of(setup());
  /// By input: the vector that it is an element of; empty for any other.
  std::vector<std::string> input_vectors = vectors_of(setup());
  /// The names of the inputs that are real, even where a value is whole.
  std::vector<std::string> real_inputs = setup().size > offsetof(Setup, experiment_reals)
                                             ? texts_of(*setup().experiment_reals)
                                             : std::vector<std::string>();
  long retries = integer_option(
      "retries", 0, "times that a failed run is tried again, with the same seed", {0, 100});

 private:
  static std::vector<std::string> texts_of(const winnow_value& value) {
    return {value.texts, value.texts + value.count};
  }
  static std::vector<std::vector<std::string>> labels_of(const Setup& given) {
    std::vector<std::vector<std::string>> labels(given.experiment_inputs->count);
    if (given.size <= offsetof(Setup, experiment_labels)) return labels;
    for (std::size_t k = 0; k < std::min(labels.size(), given.experiment_labels->count); ++k) {
      std::istringstream lines(given.experiment_labels->texts[k]);
      for (std::string word; std::getline(lines, word);) labels[k].push_back(word);
    }
    return labels;
  }

  static std::vector<std::string> vectors_of(const Setup& given) {
    std::vector<std::string> vectors;
    if (given.size > offsetof(Setup, experiment_vectors))
      vectors = texts_of(*given.experiment_vectors);
    vectors.resize(given.experiment_inputs->count);
    return vectors;
  }

  std::vector<std::string> chosen_outputs() const {
    const auto own = texts_option(
        "outputs", {},
        "all that the model gives, in its order; by default those that the experiment names");
    return own.empty() ? texts_of(*setup().experiment_outputs) : with_each_time(own);
  }

  bool deterministic_ =
      flag_option("deterministic", false, "the seed changes nothing, so no run is repeated");
};

}  // namespace winnow
