#pragma once

#include <deque>
#include <filesystem>
#include <span>
#include <string>

#include "core/json.hpp"
#include "core/run_table.hpp"
#include "runtime/store/database.hpp"

namespace winnow {

/// study.db. docs/architecture.md describes its tables. Copies share the open file.
///
/// An analysis is one reading of the runs: a method with its targets and settings. When those
/// change a new analysis begins, and the runs of earlier ones remain.
class Store {
 public:
  static constexpr int format_version = 1;

  /// Opens a folder's study. With `create` an empty one is made if there is none.
  Store(const std::filesystem::path& folder, bool create);
  /// Throws if the folder holds no study.
  static void require_in(const std::filesystem::path& folder);
  /// A copy in memory of the folder's study, or an empty one. Nothing that is put in it is kept.
  static Store scratch_copy(const std::filesystem::path& folder);

  const std::filesystem::path& folder() const { return folder_; }

  /// The latest analysis; 0 if there is none.
  std::int64_t analysis() const { return analysis_; }
  /// The experiment of the latest analysis.
  Json experiment() const;

  /// All stages in the order made, except the outside data of earlier analyses.
  std::deque<Stage> stages() const;
  /// Stores a stage's points and those of its runs that have ended, and sets its ids.
  void add_stage(Stage& stage);
  void add_runs(const Stage& stage, std::span<const std::size_t> runs);

  /// Stores the experiment, as a new analysis or as the latest, and in the same step gives these
  /// stages the inputs and outputs that they now have. The outside data of earlier analyses is
  /// never read again, and stays as it is.
  void take_on(const Json& experiment, bool new_analysis, const std::deque<Stage>& rewritten);
  /// Empties the store, for a study that has no good run to lose.
  void clear();

  /// A finished step of the latest analysis: facts as JSON, and bulky state as bytes.
  bool has(const std::string& key) const;
  /// Whether any step has kept an emulator.
  bool has_fits() const;
  Json facts(const std::string& key) const;
  std::string state(const std::string& key) const;
  void put(const std::string& key, const Json& facts, const std::string& state = {});

  /// Wall-clock time spent on the latest analysis.
  double seconds() const;
  void add_seconds(double spent);

 private:
  Store(Database database, std::filesystem::path folder, bool create);
  void insert_runs(const Stage& stage, std::span<const std::size_t> runs);
  void read_runs(Stage& stage) const;
  std::string record_column(const char* sql, const std::string& key) const;

  Database database_;
  std::filesystem::path folder_;
  std::int64_t analysis_ = 0;
};

/// JSON text in which bytes that are not UTF-8 are replaced instead of refused.
std::string json_text(const Json& json, int indent = -1);

}  // namespace winnow
