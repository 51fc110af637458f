// A simulator whose inputs and outputs are named by the experiment, because the model is elsewhere.
#pragma once

#include <winnow/model.hpp>

namespace winnow {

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
  long retries = integer_option(
      "retries", 0, "times that a failed run is tried again, with the same seed", {0, 100});

 private:
  static std::vector<std::string> texts_of(const winnow_value& value) {
    return {value.texts, value.texts + value.count};
  }
  std::vector<std::string> chosen_outputs() const {
    const auto own = texts_option(
        "outputs", {},
        "all that the model gives, in its order; by default those that the experiment names");
    return own.empty() ? texts_of(*setup().experiment_outputs) : own;
  }

  bool deterministic_ =
      flag_option("deterministic", false, "the seed changes nothing, so no run is repeated");
};

}  // namespace winnow
