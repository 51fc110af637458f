#include "runtime/store/database.hpp"

#include <fmt/format.h>
#include <sqlite3.h>
#include <winnow/process.hpp>

#include "core/errors.hpp"

namespace winnow {
namespace {

void check(sqlite3* database, int code, const std::string& name = {}) {
  if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE) return;
  const std::string file = name.empty() ? sqlite3_db_filename(database, "main") : name;
  // Our own SQL is valid, so a generic error means that the tables are not winnow's.
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR)
    throw damaged_store(file);
  if (code == SQLITE_TOOBIG)
    throw InputError({file},
                     "one record would pass SQLite's limit of 1 GB. The runs are safe: ask for "
                     "fewer draws, points or outputs.");
  if (code == SQLITE_BUSY)
    throw std::runtime_error(file +
                             ": another program has kept it locked for two minutes. Close that, "
                             "and run the same command again.");
  throw std::runtime_error(fmt::format(
      "{}: {}. What was stored is safe: check the disk's space and permissions, then run the same "
      "command again.",
      file, sqlite3_errmsg(database)));
}

}  // namespace

InputError damaged_store(const std::string& file) {
  return {
      {file},
      "the store is damaged, or is not a winnow study. It has not been changed. Restore it from a "
      "copy, or start in another folder with --out; 'data:' can take in the old runs.csv."};
}

Statement::Statement(sqlite3* database, const char* sql) : database_(database) {
  sqlite3_stmt* prepared = nullptr;
  check(database, sqlite3_prepare_v2(database, sql, -1, &prepared, nullptr));
  statement_.reset(prepared, sqlite3_finalize);
}

bool Statement::step() {
  const int code = sqlite3_step(statement_.get());
  check(database_, code);
  return code == SQLITE_ROW;
}

std::int64_t Statement::integer(int column) const {
  return sqlite3_column_int64(statement_.get(), column);
}

double Statement::real(int column) const { return sqlite3_column_double(statement_.get(), column); }

std::string_view Statement::bytes(int column) const {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_.get(), column));
  return {data, static_cast<std::size_t>(sqlite3_column_bytes(statement_.get(), column))};
}

void Statement::reset() { sqlite3_reset(statement_.get()); }

void Statement::bind(int index, std::int64_t value) {
  check(database_, sqlite3_bind_int64(statement_.get(), index, value));
}

void Statement::bind(int index, double value) {
  check(database_, sqlite3_bind_double(statement_.get(), index, value));
}

void Statement::bind(int index, std::string_view text) {
  check(database_, sqlite3_bind_text64(statement_.get(), index, text.empty() ? "" : text.data(),
                                       text.size(), SQLITE_TRANSIENT, SQLITE_UTF8));
}

void Statement::bind(int index, Blob blob) {
  const std::string_view bytes = blob.bytes;
  check(database_, sqlite3_bind_blob64(statement_.get(), index, bytes.empty() ? "" : bytes.data(),
                                       bytes.size(), SQLITE_TRANSIENT));
}

bool grants_locks(int file) {
  // Test on a byte that SQLite never locks.
  struct flock lock {};
  lock.l_type = F_RDLCK;
  lock.l_len = 1;
  const bool granted = fcntl(file, F_SETLK, &lock) == 0 || errno == EAGAIN || errno == EACCES;
  lock.l_type = F_UNLCK;
  fcntl(file, F_SETLK, &lock);
  return granted;
}

Database::Database(const std::filesystem::path& path, bool create) {
  const auto locks_work = [&] {
    const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | (create ? O_CREAT : 0), 0666));
    return file.get() < 0 || grants_locks(file.get());
  };
  // Without locks, the signature in the folder keeps others away.
  const bool locks = locks_work();
  // Even a reader opens for writing where it may, to roll back what a killed writer left half done.
  const int flags = SQLITE_OPEN_READWRITE | (create ? SQLITE_OPEN_CREATE : 0);
  sqlite3* opened = nullptr;
  const int code = sqlite3_open_v2(std::filesystem::absolute(path).c_str(), &opened, flags,
                                   locks ? nullptr : "unix-none");
  database_.reset(opened, sqlite3_close_v2);
  check(opened, code, path.string());
  constexpr int patience_ms = 120'000;
  sqlite3_busy_timeout(opened, patience_ms);
  if (locks || create) return;
  // Without locks, a reader works on a copy in memory. Otherwise it would take a later writer's
  // journal for that of a crashed one, and roll it back.
  *this = copy_in_memory();
}

Database::Database() {
  sqlite3* opened = nullptr;
  const int code = sqlite3_open(":memory:", &opened);
  database_.reset(opened, sqlite3_close_v2);
  check(opened, code);
}

Database Database::copy_in_memory() const {
  Database copy;
  sqlite3_backup* backup =
      sqlite3_backup_init(copy.database_.get(), "main", database_.get(), "main");
  sqlite3_backup_step(backup, -1);
  check(copy.database_.get(), sqlite3_backup_finish(backup),
        sqlite3_db_filename(database_.get(), "main"));
  return copy;
}

void Database::execute(const std::string& sql) const {
  check(database_.get(), sqlite3_exec(database_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

void Database::transaction(const std::function<void()>& work) const {
  execute("BEGIN");
  try {
    work();
    execute("COMMIT");
  } catch (...) {
    sqlite3_exec(database_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
    throw;
  }
}

}  // namespace winnow
