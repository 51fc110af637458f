#pragma once

#include <winnow/abi.h>

#include <cstddef>
#include <exception>
#include <mutex>
#include <stdexcept>
#include <string>

namespace winnow {

/// Thrown to give up once the user has asked to stop.
struct Cancelled : std::exception {
  const char* what() const noexcept override { return "interrupted"; }
};

/// Thrown by a plugin whose options make no sense together. The message says what to do.
struct BadOption : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The host's services. Made with no argument it is serial and never cancelled, as tests want.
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

 private:
  const winnow_host* host_ = nullptr;
};

}  // namespace winnow
