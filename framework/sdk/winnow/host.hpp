#pragma once

#include <winnow/abi.h>

#include <cstddef>
#include <exception>
#include <mutex>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace winnow {

/// A sink that appends to `text`.
inline winnow_sink sink_into(std::string& text) {
  return {sizeof(winnow_sink), &text, [](void* context, const void* bytes, std::size_t count) {
            static_cast<std::string*>(context)->append(static_cast<const char*>(bytes), count);
          }};
}

/// Thrown to give up once the user has asked to stop.
struct Cancelled : std::exception {
  const char* what() const noexcept override { return "interrupted"; }
};

/// Thrown by a plugin whose options make no sense together. The message says what to do.
struct BadOption : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Thrown by a simulator that can make no run for now. The study stops, and no run is blamed.
struct Unavailable : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The host's services. A default-constructed one is serial and never cancelled, which suits tests.
class Host {
 public:
  Host() = default;
  explicit Host(const winnow_host* host) : host_(host) {}

  bool cancelled() const { return host_ != nullptr && host_->cancelled(host_->context) != 0; }
  void throw_if_cancelled() const {
    if (cancelled()) throw Cancelled();
  }
  void log(const std::string& message) const {
    if (host_ != nullptr) host_->log(host_->context, message.c_str());
  }

  /// Calls body(0) ... body(count - 1) on the host's threads. Give each index its own random
  /// stream and its own result, and the thread count changes nothing. If some throw, the
  /// exception of the lowest index is thrown here.
  template <class Body>
  void parallel_for(std::size_t count, const Body& body) const {
    if (host_ == nullptr || count < 2) {
      for (std::size_t i = 0; i < count; ++i) body(i);
      return;
    }
    struct Loop {
      const Body& body;
      std::size_t failed_index;
      std::exception_ptr failure{};
      std::mutex mutex{};
    } loop{body, count};
    const auto step = [](void* data, std::size_t index) {
      auto& self = *static_cast<Loop*>(data);
      try {
        self.body(index);
      } catch (...) {
        const std::lock_guard lock(self.mutex);
        if (index < self.failed_index) {
          self.failed_index = index;
          self.failure = std::current_exception();
        }
      }
    };
    host_->parallel_for(host_->context, count, step, &loop);
    if (loop.failure) std::rethrow_exception(loop.failure);
  }

  /// Calls body(first, count) over fixed blocks of `total` items.
  template <class Body>
  void parallel_blocks(std::size_t total, std::size_t block, const Body& body) const {
    parallel_for((total + block - 1) / block, [&](std::size_t index) {
      const std::size_t first = index * block;
      body(first, total - first < block ? total - first : block);
    });
  }

  /// Reads what an outside program wrote for some runs: a column of values for each name. With no
  /// names, it gives all that it finds. Throws if a name or a run is absent. With `whole_series`,
  /// columns follow for every time of the series that the names belong to.
  auto read_outputs(const std::string& text, const std::vector<std::string>& names,
                    std::size_t runs, bool whole_series = false) const {
    using Columns = std::vector<std::pair<std::string, std::vector<double>>>;
    const void* reader =
        host_ != nullptr ? host_->extension(host_->context, WINNOW_EXTENSION_READER) : nullptr;
    if (reader == nullptr) throw std::logic_error("this host cannot read outputs");
    std::vector<const char*> texts;
    texts.reserve(names.size());
    for (const std::string& name : names) texts.push_back(name.c_str());
    const winnow_value wanted{sizeof wanted, texts.size(), nullptr, texts.data()};
    Columns columns;
    const winnow_notes notes{
        sizeof notes, &columns, nullptr,
        [](void* into, int64_t, const char* name, const double* values, size_t count) {
          static_cast<Columns*>(into)->emplace_back(name, std::vector(values, values + count));
        }};
    std::string message;
    const winnow_sink error = sink_into(message);
    const auto& functions = *static_cast<const winnow_reader*>(reader);
    const bool can = functions.size > offsetof(winnow_reader, read_series);
    if ((whole_series && can ? functions.read_series : functions.read)(
            text.data(), text.size(), &wanted, runs, &notes, &error) != WINNOW_OK)
      throw std::runtime_error(message);
    return columns;
  }

 private:
  const winnow_host* host_ = nullptr;
};

}  // namespace winnow
