#include "runtime/store/store.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <cstring>
#include <limits>
#include <nlohmann/json.hpp>
#include <winnow/bytes.hpp>

#include "core/errors.hpp"
#include "core/limits.hpp"
#include "runtime/store/folder_lock.hpp"

namespace winnow {
namespace {

constexpr std::int64_t application_id = 0x776e6e77;  // "wnnw"

constexpr const char* schema = R"sql(
CREATE TABLE analyses (id INTEGER PRIMARY KEY, experiment TEXT NOT NULL, checksum INTEGER NOT NULL);
CREATE TABLE stages (
  id INTEGER PRIMARY KEY, analysis INTEGER NOT NULL, key TEXT NOT NULL, label TEXT NOT NULL,
  role INTEGER NOT NULL, output_count INTEGER NOT NULL, plan BLOB NOT NULL,
  checksum INTEGER NOT NULL, UNIQUE (analysis, key));
CREATE TABLE runs (
  stage INTEGER NOT NULL, run INTEGER NOT NULL, status INTEGER NOT NULL, seconds REAL NOT NULL,
  message TEXT NOT NULL, outputs BLOB NOT NULL, checksum INTEGER NOT NULL,
  PRIMARY KEY (stage, run));
CREATE TABLE records (
  analysis INTEGER NOT NULL, key TEXT NOT NULL, facts TEXT NOT NULL, state BLOB NOT NULL,
  checksum INTEGER NOT NULL, PRIMARY KEY (analysis, key));
)sql";

/// The CRC-32 of a row's fields, each as SQLite gives it in text, with a comma after each.
template <class... Fields>
std::int64_t checksum_of(const Fields&... fields) {
  uLong sum = 0;
  const auto add = [&](std::string_view bytes) {
    if (!bytes.empty())
      sum = crc32_z(sum, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
  };
  const auto add_field = [&]<class Field>(const Field& field) {
    if constexpr (std::is_integral_v<Field>) {
      add(std::to_string(field));
    } else {
      add(field);
    }
    add(",");
  };
  (add_field(fields), ...);
  return static_cast<std::int64_t>(sum);
}

/// One wrong bit in a table's definition can leave a valid table that loses its keys.
bool has_intact_schema(const Database& database) {
  Statement table = database.prepare(
      "SELECT sql FROM sqlite_master WHERE name IN ('analyses', 'stages', 'runs', 'records')");
  while (table.step()) {
    if (std::string_view(schema).find(table.bytes(0)) == std::string_view::npos) return false;
  }
  return true;
}

/// SQLite checks its own structure, and the checksums check the contents of the rows.
bool is_intact(const Database& database) {
  Statement structure = database.prepare("PRAGMA integrity_check(1)");
  if (!structure.step() || structure.bytes(0) != "ok" || !has_intact_schema(database)) return false;
  const auto rows_agree = [&]<int... column>(const char* sql,
                                             std::integer_sequence<int, column...>) {
    Statement row = database.prepare(sql);
    while (row.step()) {
      if (row.integer(0) != checksum_of(row.bytes(column + 1)...)) return false;
    }
    return true;
  };
  return rows_agree("SELECT checksum, id, experiment FROM analyses",
                    std::make_integer_sequence<int, 2>()) &&
         rows_agree("SELECT checksum, analysis, key, label, role, output_count, plan FROM stages",
                    std::make_integer_sequence<int, 6>()) &&
         rows_agree("SELECT checksum, stage, run, status, message, outputs FROM runs",
                    std::make_integer_sequence<int, 5>()) &&
         rows_agree("SELECT checksum, analysis, key, facts, state FROM records",
                    std::make_integer_sequence<int, 4>());
}

std::filesystem::path database_path(const std::filesystem::path& folder, bool create) {
  if (!create) {
    Store::require_in(folder);
    FolderLock::require_safe_to_read(folder);
  }
  return folder / "study.db";
}

std::string plan_bytes(const Stage& stage) {
  require_storable(stage.inputs.rows(), stage.inputs.columns(),
                   static_cast<double>(stage.runs.size()));
  std::vector<std::uint64_t> points;
  std::vector<std::uint64_t> seeds;
  for (const RunRecord& run : stage.runs) {
    points.push_back(run.point);
    seeds.push_back(run.seed);
  }
  Writer plan;
  plan.put(stage.inputs);
  plan.put(points);
  plan.put(seeds);
  return plan.bytes();
}

std::vector<std::size_t> ended_runs(const Stage& stage) {
  std::vector<std::size_t> ended;
  for (std::size_t i = 0; i < stage.runs.size(); ++i) {
    if (stage.runs[i].status != RunStatus::pending) ended.push_back(i);
  }
  return ended;
}

std::int64_t single_integer(const Database& database, const char* sql) {
  Statement statement = database.prepare(sql);
  statement.step();
  return statement.integer(0);
}

}  // namespace

std::string json_text(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

Store::Store(const std::filesystem::path& folder, bool create)
    : Store(Database(database_path(folder, create), create), folder, create) {}

void Store::require_in(const std::filesystem::path& folder) {
  if (std::error_code ignored; exists(folder / "study.db", ignored)) return;
  throw InputError({folder.string()},
                   "there is no study.db here. Name the folder that 'winnow run' wrote.");
}

Store Store::scratch_copy(const std::filesystem::path& folder) {
  const bool stored = !folder.empty() && exists(folder / "study.db");
  return {stored ? Database(database_path(folder, false), false).copy_in_memory() : Database(),
          folder, true};
}

Store::Store(Database database, std::filesystem::path folder, bool create)
    : database_(std::move(database)), folder_(std::move(folder)) {
  // The default rollback journal stays: a write-ahead log is unsafe on network file systems.
  if (create && single_integer(database_, "SELECT count(*) FROM sqlite_master") == 0) {
    database_.transaction([&] {
      database_.execute(fmt::format("{} PRAGMA application_id = {}; PRAGMA user_version = {};",
                                    schema, application_id, format_version));
    });
  }
  const Location where{(folder_ / "study.db").string()};
  if (single_integer(database_, "PRAGMA application_id") != application_id) {
    throw InputError(where, "this is not a winnow study. Choose another folder.");
  }
  if (const auto version = single_integer(database_, "PRAGMA user_version");
      version > format_version) {
    throw InputError(where,
                     fmt::format("a newer winnow wrote this study (format {}; this one reads "
                                 "up to {}). It has not been changed. Update winnow.",
                                 version, format_version));
  }
  if (!is_intact(database_)) throw damaged_store(where.source);
  analysis_ = single_integer(database_, "SELECT coalesce(max(id), 0) FROM analyses");
}

Json Store::experiment() const {
  Statement select = database_.prepare("SELECT experiment FROM analyses WHERE id = ?");
  if (!select.with(analysis_).step()) {
    throw InputError("the study has not begun. Run it with 'winnow run' first.");
  }
  return Json::parse(select.bytes(0));
}

std::deque<Stage> Store::stages() const {
  std::deque<Stage> stages;
  Statement select = database_.prepare(
      "SELECT id, analysis, key, label, role, output_count, plan FROM stages "
      "WHERE role != ? OR analysis = ? ORDER BY id");
  for (select.with(static_cast<std::int64_t>(Role::data), analysis_); select.step();) {
    Reader plan(select.bytes(6));
    Stage& stage = stages.emplace_back(
        Stage{select.integer(0), select.integer(1), std::string(select.bytes(2)),
              std::string(select.bytes(3)), static_cast<Role>(select.integer(4)), plan.matrix()});
    const auto points = plan.vector<std::uint64_t>();
    const auto seeds = plan.vector<std::uint64_t>();
    Reader::require(points.size() == seeds.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      Reader::require(points[i] < stage.inputs.rows());
      stage.runs.push_back({points[i], seeds[i]});
    }
    stage.outputs =
        Matrix(points.size(), select.integer(5), std::numeric_limits<double>::quiet_NaN());
    read_runs(stage);
  }
  return stages;
}

void Store::read_runs(Stage& stage) const {
  Statement select =
      database_.prepare("SELECT run, status, seconds, message, outputs FROM runs WHERE stage = ?");
  for (select.with(stage.id); select.step();) {
    const auto index = static_cast<std::size_t>(select.integer(0));
    const std::string_view outputs = select.bytes(4);
    const std::size_t width = stage.outputs.columns() * sizeof(double);
    Reader::require(index < stage.runs.size() && outputs.size() >= width);
    RunRecord& run = stage.runs[index];
    run.status = static_cast<RunStatus>(select.integer(1));
    run.seconds = select.real(2);
    run.message = select.bytes(3);
    if (width > 0) std::memcpy(stage.outputs.row(index).data(), outputs.data(), width);
    run.extra.bytes = outputs.substr(width);
  }
}

void Store::add_stage(Stage& stage) {
  const std::string plan = plan_bytes(stage);
  stage.analysis = analysis_;
  database_.transaction([&] {
    const auto role = static_cast<std::int64_t>(stage.role);
    const auto columns = static_cast<std::int64_t>(stage.outputs.columns());
    database_.prepare("INSERT INTO stages VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)")
        .with(analysis_, stage.key, stage.label, role, columns, Blob{plan},
              checksum_of(analysis_, stage.key, stage.label, role, columns, plan))
        .step();
    stage.id = single_integer(database_, "SELECT last_insert_rowid()");
    insert_runs(stage, ended_runs(stage));
  });
}

void Store::add_runs(const Stage& stage, std::span<const std::size_t> runs) {
  database_.transaction([&] { insert_runs(stage, runs); });
}

void Store::insert_runs(const Stage& stage, std::span<const std::size_t> runs) {
  Statement insert = database_.prepare("INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?, ?)");
  for (const std::size_t index : runs) {
    const RunRecord& run = stage.runs[index];
    const auto status = static_cast<std::int64_t>(run.status);
    const std::string bytes =
        std::string(Blob::of(stage.outputs.row(index)).bytes) + run.extra.bytes;
    const Blob outputs{bytes};
    insert
        .with(stage.id, static_cast<std::int64_t>(index), status, run.seconds, run.message, outputs,
              checksum_of(stage.id, index, status, run.message, outputs.bytes))
        .step();
  }
}

void Store::take_on(const Json& experiment, bool new_analysis, const std::deque<Stage>& rewritten) {
  const std::int64_t analysis = analysis_ + (new_analysis ? 1 : 0);
  const std::string text = json_text(experiment);
  database_.transaction([&] {
    for (const Stage& stage : rewritten) {
      const auto columns = static_cast<std::int64_t>(stage.outputs.columns());
      const std::string plan = plan_bytes(stage);
      database_.prepare("UPDATE stages SET output_count = ?, plan = ?, checksum = ? WHERE id = ?")
          .with(columns, Blob{plan},
                checksum_of(stage.analysis, stage.key, stage.label,
                            static_cast<std::int64_t>(stage.role), columns, plan),
                stage.id)
          .step();
      insert_runs(stage, ended_runs(stage));
    }
    database_.prepare("INSERT OR REPLACE INTO analyses VALUES (?, ?, ?)")
        .with(analysis, text, checksum_of(analysis, text))
        .step();
  });
  analysis_ = analysis;
}

bool Store::has_fits() const {
  return database_
      .prepare("SELECT 1 FROM records WHERE analysis = ? AND length(state) > 0 AND key != 'result'")
      .with(analysis_)
      .step();
}

void Store::clear() {
  database_.transaction([&] {
    database_.execute(
        "DELETE FROM runs; DELETE FROM stages; DELETE FROM records; DELETE FROM analyses");
  });
  analysis_ = 0;
}

double Store::seconds() const { return has("seconds") ? facts("seconds").get<double>() : 0; }

void Store::add_seconds(double spent) { put("seconds", seconds() + spent); }

bool Store::has(const std::string& key) const {
  return database_.prepare("SELECT 1 FROM records WHERE analysis = ? AND key = ?")
      .with(analysis_, key)
      .step();
}

std::string Store::record_column(const char* sql, const std::string& key) const {
  Statement select = database_.prepare(sql);
  if (!select.with(analysis_, key).step()) {
    throw std::runtime_error("study.db lacks its record '" + key + "'");
  }
  return std::string(select.bytes(0));
}

Json Store::facts(const std::string& key) const {
  return Json::parse(
      record_column("SELECT facts FROM records WHERE analysis = ? AND key = ?", key));
}

std::string Store::state(const std::string& key) const {
  return record_column("SELECT state FROM records WHERE analysis = ? AND key = ?", key);
}

void Store::put(const std::string& key, const Json& facts, const std::string& state) {
  const std::string text = json_text(facts);
  database_.prepare("INSERT OR REPLACE INTO records VALUES (?, ?, ?, ?, ?)")
      .with(analysis_, key, text, Blob{state}, checksum_of(analysis_, key, text, state))
      .step();
}

}  // namespace winnow
