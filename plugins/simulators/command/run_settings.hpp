#pragma once

#include <winnow/model.hpp>

#include "placeholders.hpp"

namespace command {

/// Words a run's inputs for the program: one by one, as vectors, or as constants that vary.
class RunSettings {
 public:
  /// By input: its name, its vector if it has one, and its words if it has any. `reals` names
  /// the inputs that are real, and `constants` is JSON.
  RunSettings(std::vector<std::string> names, std::vector<std::string> vectors,
              std::vector<std::vector<std::string>> labels, const std::vector<std::string>& reals,
              const std::string& constants);

  /// The places of those that the program takes as inputs, and the names of the others.
  const std::vector<std::size_t>& inputs() const { return inputs_; }
  const std::vector<std::string>& varied_constants() const { return constant_names_; }

  std::string text(const winnow::Run& run, std::size_t k) const;
  /// A whole vector is its elements with commas between them.
  void add_placeholders(const winnow::Run& run, Values& values) const;
  /// The JSON that a worker gets.
  std::string request(const winnow::Run& run) const;

 private:
  std::string json_value(const winnow::Run& run, std::size_t k) const;
  bool continues_vector(std::size_t k) const {
    return k > 0 && k < vectors_.size() && !vectors_[k].empty() && vectors_[k] == vectors_[k - 1];
  }

  std::vector<std::string> names_, vectors_;
  std::vector<std::vector<std::string>> labels_;
  std::vector<bool> is_real_;
  std::vector<std::size_t> inputs_, constant_places_;
  std::vector<std::string> constant_names_;
  std::vector<std::string> json_keys_;  ///< by input, quoted and with a colon
  std::string steady_constants_;        ///< the others, as the inside of a JSON object
};

}  // namespace command
