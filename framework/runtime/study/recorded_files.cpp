#include "runtime/study/recorded_files.hpp"

#include <nlohmann/json.hpp>

#include "runtime/study/older_studies.hpp"

namespace winnow {
namespace {

/// Where the Python and R packages keep the functions and the tables that they were given.
constexpr const char* given_folder = "given";

bool is_there(const std::filesystem::path& path) {
  std::error_code ignored;
  return exists(path, ignored);
}

bool is_given(const std::filesystem::path& path) {
  return path.is_absolute() && path.parent_path().filename() == given_folder;
}

bool same_setting(const Setting& one, const Setting& other) {
  return one.key == other.key && one.text == other.text &&
         std::ranges::equal(one.items, other.items, same_setting);
}

void point_to_given(Setting& setting, const std::filesystem::path& given) {
  for (Setting& item : setting.items) point_to_given(item, given);
  const std::filesystem::path path = setting.text;
  if (is_given(path) && is_there(given / path.filename())) setting.text = given / path.filename();
}

}  // namespace

void record_places(Json& record, const Json& earlier, const ExperimentFile& file,
                   const std::filesystem::path& study_folder) {
  record["study_folder"] =
      weakly_canonical(std::filesystem::current_path() / study_folder).string();
  const std::filesystem::path name = std::filesystem::path(file.root.where.source).filename();
  std::error_code ignored;
  if (is_regular_file(file.folder / name, ignored)) {
    record["file"] = name.string();
  } else if (earlier.contains("file") && earlier["text"] == record["text"]) {
    record["file"] = earlier["file"];
  }
}

std::filesystem::path recorded_folder(const Json& record,
                                      const std::filesystem::path& study_folder) {
  std::filesystem::path then = record.at("folder").get<std::string>();
  const std::filesystem::path home = weakly_canonical(absolute(study_folder));
  if (record.value("study_folder", home.string()) == home) return then;
  std::error_code ignored;
  const std::filesystem::path way =
      weakly_canonical(then, ignored).lexically_relative(record["study_folder"].get<std::string>());
  const std::filesystem::path alongside = (home / way).lexically_normal();
  // A copy of the whole project has the experiment's file in the same place as the original has.
  const bool came_along = record.contains("file")
                              ? is_there(alongside / record["file"].get<std::string>())
                              : !is_there(then) && is_there(alongside);
  return came_along ? alongside : then;
}

std::vector<std::filesystem::path> recorded_plugin_path(const Json& record,
                                                        const std::filesystem::path& study_folder) {
  auto folders = record.at("plugin_path").get<std::vector<std::filesystem::path>>();
  for (std::filesystem::path& folder : folders) {
    if (!is_there(folder))
      folder = recorded_folder(record, study_folder) /
               folder.lexically_relative(record.at("folder").get<std::string>());
  }
  return folders;
}

Json without_study_folder(Json options) {
  if (options.is_structured()) {
    for (Json& item : options) item = without_study_folder(item);
  }
  if (!options.is_string()) return options;
  const std::filesystem::path path = options.get<std::string>();
  return is_given(path) ? Json((given_folder / path.filename()).string()) : options;
}

std::optional<std::string> file_with_other_simulator(const Json& record,
                                                     const std::filesystem::path& study_folder) {
  const std::string name = record.value("file", "");
  try {
    if (name.empty() ||
        same_setting(
            read_experiment_file(recorded_folder(record, study_folder) / name)["simulator"],
            parse_experiment(record.at("text"), name, {}, {})["simulator"]))
      return std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;  // the file is gone or half written, and the study does not need it
  }
  return name;
}

ExperimentFile recorded_experiment(const Json& record, const std::filesystem::path& study_folder) {
  ExperimentFile file =
      parse_experiment(record.at("text"), study_folder / "study.db (its experiment)",
                       recorded_folder(record, study_folder), older_studies::overrides_of(record));
  point_to_given(file.root, absolute(study_folder) / given_folder);
  return file;
}

}  // namespace winnow
