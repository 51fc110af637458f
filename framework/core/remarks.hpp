// The account of what winnow guessed, doubted or left unused of all that it was given.
#pragma once

#include <atomic>
#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "core/errors.hpp"

namespace winnow {

/// Something that was given and not used.
struct Unused {
  std::string what;  ///< such as "the column 'price'"
  std::string where;
  std::string why;       ///< full sentences that stand by themselves
  bool matters = false;  ///< it could change the answer, and so gets a warning

  std::string sentence() const { return where.empty() ? why : where + ": " + why; }

  /// From the name and value of a simulator's note, as `unused_note` makes them.
  static Unused from_note(std::string_view name, double value, std::string where);
};

/// A place without its folder, since results must not depend on where the files lie.
std::string brief_place(const Location& where);

/// Whether some reader has used a key or a column. Copies share the mark, so it survives whatever
/// is done to the tree or the table on the way to that reader.
class UseMark {
 public:
  /// A default mark belongs to something that winnow made itself, and counts as set.
  static UseMark unset() {
    UseMark mark;
    mark.used_ = std::make_shared<std::atomic<bool>>(false);
    return mark;
  }
  void set() const {
    if (used_) used_->store(true, std::memory_order_relaxed);
  }
  bool is_set() const { return !used_ || *used_; }

 private:
  std::shared_ptr<std::atomic<bool>> used_;
};

class Remarks {
 public:
  /// Keeps only the first remark on each topic, since a folder may hold a thousand similar files.
  void add(const std::string& topic, const Location& where, const std::string& text);
  /// Names something as unused. Only the first entry for each `what` is kept.
  void leave(Unused unused);
  /// Names it as unused unless the mark has been set by the time that the account is read. Whoever
  /// opens a user's file calls this for each part, so a reader that forgets one cannot hide it.
  void leave_unless(UseMark mark, Unused unused);

  std::vector<Unused> unused() const;
  /// The remarks, and the sentences of those unused things that matter.
  std::vector<std::string> sentences() const;

 private:
  std::set<std::string> topics_, named_;
  std::vector<std::string> sentences_;
  std::vector<Unused> left_;
  std::vector<std::pair<UseMark, Unused>> awaited_;
};

}  // namespace winnow
