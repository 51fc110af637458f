#include "runtime/host/workers.hpp"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <optional>
#include <thread>
#include <utility>

#include <winnow/platform/machine.hpp>
#include "runtime/host/active_runs.hpp"
#include "runtime/host/reader_service.hpp"

namespace winnow {

void on_own_threads(std::size_t count, const std::function<void(std::size_t)>& body) {
  std::mutex mutex;
  std::exception_ptr problem;
  const auto guarded = [&](std::size_t index) {
    try {
      body(index);
    } catch (...) {
      const std::lock_guard lock(mutex);
      if (!problem) problem = std::current_exception();
    }
  };
  {
    std::vector<std::jthread> threads;
    for (std::size_t index = 1; index < count; ++index) threads.emplace_back(guarded, index);
    guarded(0);
  }
  if (problem) std::rethrow_exception(problem);
}

struct Workers::Arena {
  explicit Arena(std::size_t threads) : arena(static_cast<int>(threads)) {
    // TBB allows one thread per core by default. The limit is only ever raised, since a lower one
    // would apply to every arena.
    if (static_cast<int>(threads) > tbb::info::default_concurrency())
      more_threads.emplace(tbb::global_control::max_allowed_parallelism, threads);
  }
  std::optional<tbb::global_control> more_threads;
  tbb::task_arena arena;
};

Workers::Workers(std::size_t threads, Progress& progress, const std::atomic<bool>& stop,
                 Cluster* cluster, ActiveRuns* active_runs)
    : threads_(threads > 0 ? threads : platform::within_quota(tbb::info::default_concurrency())),
      progress_(progress),
      stop_(stop),
      cluster_(cluster),
      own_active_runs_(active_runs == nullptr ? std::make_unique<ActiveRuns>() : nullptr),
      active_runs_(active_runs == nullptr ? own_active_runs_.get() : active_runs),
      arena_(std::make_unique<Arena>(threads_)),
      services_{sizeof services_, this, nullptr, nullptr, nullptr, nullptr} {
  services_.parallel_for = [](void* self, std::size_t count, void (*body)(void*, std::size_t),
                              void* data) {
    const ActiveRun* active_run = ActiveRun::current();
#ifdef __SANITIZE_THREAD__
    // The sanitizer cannot see how Debian's TBB orders its work, so plain threads stand in.
    thread_local bool nested = false;
    std::atomic<std::size_t> next = 0;
    return on_own_threads(nested ? 1 : std::min(count, static_cast<Workers*>(self)->threads_),
                          [&](std::size_t) {
                            const ActiveRun::Helping helping(active_run);
                            const bool before = std::exchange(nested, nested || count > 1);
                            for (std::size_t index = 0; (index = next++) < count;)
                              body(data, index);
                            nested = before;
                          });
#endif
    static_cast<Workers*>(self)->arena_->arena.execute([&] {
      // Isolation keeps a thread that waits inside one run from starting another on top of it.
      tbb::this_task_arena::isolate([&] {
        tbb::parallel_for(
            std::size_t{0}, count,
            [&](std::size_t index) {
              const ActiveRun::Helping helping(active_run);
              body(data, index);
            },
            tbb::simple_partitioner());
      });
    });
  };
  services_.cancelled = [](void* self) -> std::int32_t {
    return static_cast<Workers*>(self)->stop_.load(std::memory_order_relaxed) ? 1 : 0;
  };
  services_.log = [](void* self, const char* message) {
    static_cast<Workers*>(self)->progress_.say(message != nullptr ? message : "");
  };
  services_.extension = [](void* /*self*/, const char* id) -> const void* {
    return std::string_view(id) == WINNOW_EXTENSION_READER ? reader_service() : nullptr;
  };
}

Workers::~Workers() = default;

}  // namespace winnow
