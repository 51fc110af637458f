#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "core/input_space.hpp"
#include "core/outputs.hpp"
#include "input/text/options.hpp"
#include "runtime/host/catalog.hpp"
#include "runtime/host/workers.hpp"

namespace winnow {

/// What a plugin may learn of the experiment while it sets itself up.
struct SetupContext {
  std::filesystem::path folder{};  ///< empty when only its help is wanted
  std::vector<std::string> inputs{};
  std::vector<std::string> outputs{};
  std::vector<double> middle{};        ///< of each input, if the experiment gives all ranges
  std::vector<std::string> labels{};   ///< for each input, its words, one per line
  std::vector<std::string> vectors{};  ///< for each input, the vector that it belongs to, if any
  std::vector<std::string> reals{};    ///< the inputs that may take values that are not whole
};

/// A plugin with its options applied, and all that it declared.
class PluginInstance {
 public:
  PluginInstance(const InstalledPlugin& installed, Options options, const Workers& workers,
                 const SetupContext& context = {});

  const std::string& name() const { return options_.name(); }
  const std::filesystem::path& library() const { return library_; }
  const Options& options() const { return options_; }
  const std::vector<InputRange>& inputs() const { return inputs_; }
  const std::vector<OutputColumn>& outputs() const { return outputs_; }
  double trait(const std::string& name, double fallback = 0) const;
  const std::map<std::string, double>& traits() const { return traits_; }

  const Host& host() const { return host_; }
  void* self() const { return self_.get(); }
  template <class Table>
  Table functions() const {
    return grown(static_cast<const Table*>(plugin_.functions));
  }

  /// Calls `function` with a sink for the plugin's error message, and throws if it fails.
  void call(const std::function<winnow_status(const winnow_sink*)>& function) const;

 private:
  class Declarations;

  winnow_plugin plugin_;
  std::filesystem::path library_;
  Options options_;
  Host host_;
  std::vector<InputRange> inputs_;
  std::vector<OutputColumn> outputs_;
  std::map<std::string, double> traits_;
  std::shared_ptr<void> self_;
};

/// Writes a plugin's notes into `record`. Those about an output go under its name in "outputs".
class NoteTaker {
 public:
  NoteTaker(Json& record, std::vector<std::string> outputs = {});
  NoteTaker(const NoteTaker&) = delete;
  NoteTaker& operator=(const NoteTaker&) = delete;

  const winnow_notes* notes() const { return &notes_; }

 private:
  Json& place(std::int64_t output, const char* key);

  Json& record_;
  std::vector<std::string> outputs_;
  winnow_notes notes_;
};

}  // namespace winnow
