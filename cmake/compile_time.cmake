# Most of a build goes on reading libraries' headers and instantiating their templates. So those are
# precompiled, and source files are compiled several at a time.
find_program(WINNOW_CCACHE ccache)
if(WINNOW_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Without these two it caches nothing that uses a precompiled header.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_SLOPPINESS=pch_defines,time_macros ${WINNOW_CCACHE})
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # In kB. With less, gcc spends a fifth of its time collecting garbage.
  add_compile_options($<$<COMPILE_LANGUAGE:CXX>:--param=ggc-min-heapsize=900000>)
endif()

set(winnow_slow_headers <algorithm> <chrono> <deque> <filesystem> <fstream> <functional> <map> <mutex>
  <numeric> <ranges> <set> <thread> <variant> <fmt/format.h> <fmt/ranges.h> <nlohmann/json.hpp>)

set(winnow_numerical_headers <algorithm> <functional> <numeric> <optional> <span> <Eigen/Core>)

# The sanitizers' flags differ between targets, and make each file take far more memory.
function(winnow_compile_together target files)
  if(WINNOW_SANITIZE AND files GREATER 6)
    set(files 6)
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE ${files})
endfunction()

# The arguments after the target are those of target_precompile_headers.
function(winnow_precompile target)
  if(NOT WINNOW_SANITIZE)
    target_precompile_headers(${target} ${ARGN})
  endif()
endfunction()
