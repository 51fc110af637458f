// A thin, throwing layer over SQLite. Values are always bound, never pasted into SQL.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "core/errors.hpp"

struct sqlite3;
struct sqlite3_stmt;

namespace winnow {

InputError damaged_store(const std::string& file);

struct Blob {
  std::string_view bytes;

  static Blob of(std::span<const double> values) {
    return {{reinterpret_cast<const char*>(values.data()), values.size_bytes()}};
  }
};

class Statement {
 public:
  Statement(sqlite3* database, const char* sql);

  /// Starts again with these parameters.
  template <class... Values>
  Statement& with(const Values&... values) {
    reset();
    [[maybe_unused]] int index = 0;
    (bind(++index, values), ...);
    return *this;
  }

  /// True while there is a row.
  bool step();

  std::int64_t integer(int column) const;
  double real(int column) const;
  /// A text or a blob; valid until the next step.
  std::string_view bytes(int column) const;

 private:
  void reset();
  void bind(int index, std::int64_t value);
  void bind(int index, double value);
  void bind(int index, std::string_view text);
  void bind(int index, Blob blob);

  sqlite3* database_;
  std::shared_ptr<sqlite3_stmt> statement_;
};

/// Whether the file system of this file grants the locks that SQLite takes. Lustre without `flock`
/// and NFS without its lock daemon do not.
bool grants_locks(int file);

class Database {
 public:
  Database(const std::filesystem::path& path, bool create);
  /// An empty one in memory.
  Database();
  Database copy_in_memory() const;

  Statement prepare(const char* sql) const { return {database_.get(), sql}; }
  void execute(const std::string& sql) const;
  /// All of `work` is stored, or none of it.
  void transaction(const std::function<void()>& work) const;

 private:
  std::shared_ptr<sqlite3> database_;
};

}  // namespace winnow
