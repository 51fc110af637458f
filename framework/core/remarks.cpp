#include "core/remarks.hpp"

#include <winnow/unused.hpp>

namespace winnow {

Unused Unused::from_note(std::string_view name, double value, std::string where) {
  name.remove_prefix(unused_mark.size());
  const std::size_t end = name.find('\n');
  return {std::string(name.substr(0, end)), std::move(where),
          std::string(end == std::string_view::npos ? name : name.substr(end + 1)),
          value != harmless};
}

std::string brief_place(const Location& where) {
  if (where.source.starts_with("--")) return where.source;
  return Location{where.source.substr(where.source.rfind('/') + 1), where.line}.text();
}

void Remarks::add(const std::string& topic, const Location& where, const std::string& text) {
  if (topics_.insert(topic).second)
    sentences_.push_back(where.source.empty() ? text : brief_place(where) + ": " + text);
}

void Remarks::leave(Unused unused) {
  if (!named_.insert(unused.what).second) return;
  if (unused.matters) sentences_.push_back(unused.sentence());
  left_.push_back(std::move(unused));
}

void Remarks::leave_unless(UseMark mark, Unused unused) {
  awaited_.emplace_back(std::move(mark), std::move(unused));
}

std::vector<Unused> Remarks::unused() const {
  std::vector<Unused> all = left_;
  for (const auto& [mark, unused] : awaited_) {
    if (!mark.is_set() && !named_.contains(unused.what)) all.push_back(unused);
  }
  return all;
}

std::vector<std::string> Remarks::sentences() const {
  std::vector<std::string> all = sentences_;
  const std::vector<Unused> left = unused();
  for (std::size_t k = left_.size(); k < left.size(); ++k) {
    if (left[k].matters) all.push_back(left[k].sentence());
  }
  return all;
}

}  // namespace winnow
