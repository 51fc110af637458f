// Starting other programs.
#pragma once

#include <spawn.h>
#include <unistd.h>

#include <string>
#include <vector>
#include <winnow/platform/fallbacks.hpp>

#ifdef __APPLE__
#include <crt_externs.h>
#elif !defined(__GLIBC__)
extern "C" char** environ;
#endif

namespace winnow::platform {

/// This process's variables, as NAME=value, ending with a null pointer.
inline char** environment_variables() {
#ifdef __APPLE__
  return *_NSGetEnviron();  // a shared library cannot see `environ` there
#else
  return environ;
#endif
}

/// Changes the `actions` or the `words` of a program so that it starts in `folder`.
inline void start_in_folder(const std::string& folder,
                            [[maybe_unused]] posix_spawn_file_actions_t& actions,
                            std::vector<std::string>& words) {
#if defined(__GLIBC__) && __GLIBC_MINOR__ >= 29
  if (!posix_only()) {
    posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
    return;
  }
#endif
  // The words are passed as arguments, and the shell interprets none of them.
  words.insert(words.begin(), {"/bin/sh", "-c", R"(cd -- "$0" && exec "$@")", folder});
}

}  // namespace winnow::platform
