// Finds a stored experiment's files again, though its folder may have been moved or copied.
#pragma once

#include <optional>

#include "core/json.hpp"
#include "input/experiment/experiment_file.hpp"

namespace winnow {

/// Adds to a record where its study and its experiment's file lie. `earlier` is the record before.
void record_places(Json& record, const Json& earlier, const ExperimentFile& file,
                   const std::filesystem::path& study_folder);

/// The folder from which the experiment's paths start. If it moved with the study, that is where
/// it lies now.
std::filesystem::path recorded_folder(const Json& record,
                                      const std::filesystem::path& study_folder);
std::vector<std::filesystem::path> recorded_plugin_path(const Json& record,
                                                        const std::filesystem::path& study_folder);

/// Shortens each path of a file that a package keeps in the study's folder. Its name tells its
/// contents, so where the folder lies makes no difference to a run.
Json without_study_folder(Json options);

/// The name of the experiment's file if its `simulator:` has been edited since the record was made.
std::optional<std::string> file_with_other_simulator(const Json& record,
                                                     const std::filesystem::path& study_folder);

/// The experiment that the record was made from.
ExperimentFile recorded_experiment(const Json& record, const std::filesystem::path& study_folder);

}  // namespace winnow
