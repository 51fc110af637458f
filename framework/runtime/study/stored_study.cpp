#include "runtime/study/stored_study.hpp"

#include <nlohmann/json.hpp>

#include "input/text/yaml.hpp"
#include "runtime/study/recorded_files.hpp"

namespace winnow {

StoredStudy::StoredStudy(Store store, const Workers& workers)
    : workers_(workers), store_(std::move(store)) {
  const Json record = store_.experiment();
  problem_ = Problem::from_json(record.at("problem"));
  method_ = record.at("method").at("name");
  experiment_folder_ = recorded_folder(record, store_.folder());
  catalog_ = Catalog::standard(recorded_plugin_path(record, store_.folder()));
}

Fit StoredStudy::load_fit(const Json& emulator, const std::string& bytes,
                          std::size_t outputs) const {
  Options options(parse_yaml(json_text(emulator), "study.db"), "emulator", "", experiment_folder_);
  const InstalledPlugin& installed = catalog_.find(WINNOW_KIND_EMULATOR, options.name(), {});
  const SetupContext context{experiment_folder_, names_of(problem_.space.all()),
                             problem_.emulated_names()};
  return Fit::load({installed, std::move(options), workers_, context}, bytes,
                   outputs > 0 ? outputs : problem_.emulated.size());
}

}  // namespace winnow
