include(GoogleTest)

# Published data sets are not part of the project. Tests that need them skip without them.
file(GLOB beside ${PROJECT_SOURCE_DIR}/../*/data/mukwano/reference.csv)
list(TRANSFORM beside REPLACE "/mukwano/reference.csv$" "")
list(POP_FRONT beside found)
set(WINNOW_OUTSIDE_DATA "${found}" CACHE PATH "Folder of the outside data sets (docs/performance.md)")

set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/lib)
file(GLOB fixtures CONFIGURE_DEPENDS fixtures/*.cpp)
winnow_add_plugin(fixtures ${fixtures})
target_include_directories(fixtures PRIVATE . ${PROJECT_SOURCE_DIR}/models)
target_link_libraries(fixtures PRIVATE winnow_numerics)
file(GLOB reference_models CONFIGURE_DEPENDS reference_models/*.cpp)
winnow_add_plugin(reference_models ${reference_models})
target_include_directories(reference_models PRIVATE ${PROJECT_SOURCE_DIR}/models)
target_link_libraries(reference_models PRIVATE influenza_parts winnow_numerics)
winnow_spare_hot_loops(fixtures)
winnow_spare_hot_loops(reference_models)
winnow_add_plugin(kit_fixtures fixtures/kit/plugins.cpp)
# The models that `winnow new model --start` makes, as the simulators stepped and events.
foreach(start stepped events)
  set(template ${PROJECT_SOURCE_DIR}/framework/cli/templates/${start}.cpp)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${template})
  file(READ ${template} text)
  string(REPLACE NAME ${start} text "${text}")
  file(CONFIGURE OUTPUT ${start}.cpp CONTENT "${text}" @ONLY)
  winnow_add_plugin(kit_${start} ${CMAKE_CURRENT_BINARY_DIR}/${start}.cpp)
endforeach()
add_library(no_locks MODULE fixtures/no_locks.c)
set_target_properties(no_locks PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
winnow_add_plugin(plain_c compatibility/plain_c.c)
winnow_add_plugin(from_the_future compatibility/plain_c.c)
target_compile_definitions(from_the_future PRIVATE CLAIMED_VERSION=99)

# The tests build these as a user does. The target lets the linter see them.
file(GLOB templates ${PROJECT_SOURCE_DIR}/framework/cli/templates/*.cpp)
add_library(templates OBJECT ${templates})
target_link_libraries(templates PRIVATE winnow::sdk)
set_target_properties(templates PROPERTIES UNITY_BUILD OFF)

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(winnow_test_support STATIC ${support})
target_include_directories(winnow_test_support PUBLIC . ${PROJECT_SOURCE_DIR}/models)
target_link_libraries(winnow_test_support PUBLIC winnow_jobs)
target_compile_definitions(winnow_test_support PRIVATE
  WINNOW_SOURCE="${PROJECT_SOURCE_DIR}" WINNOW_BUILD="${PROJECT_BINARY_DIR}"
  WINNOW_OUTSIDE_DATA="${WINNOW_OUTSIDE_DATA}")
add_dependencies(winnow_test_support fixtures reference_models kit_fixtures kit_stepped kit_events no_locks plain_c from_the_future)

file(GLOB_RECURSE tests CONFIGURE_DEPENDS *_test.cpp)
add_executable(winnow_tests ${tests})
target_link_libraries(winnow_tests PRIVATE winnow_test_support gaussian_process_parts_baseline
  active_learning_parts_baseline classifier_parts_baseline neural_network_parts_baseline
  densities_parts_baseline shared_process_parts_baseline paired_process_parts_baseline umbridge_parts_baseline influenza_parts
  GTest::gmock GTest::gtest_main)
set(most_seconds 900)
if(WINNOW_SANITIZE)
  set(most_seconds 3600)
endif()
gtest_discover_tests(winnow_tests DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT ${most_seconds})

# Whatever starts programs, locks folders or reads numbers, once more with the calls of POSIX alone.
add_test(NAME Platform.Fallbacks COMMAND winnow_tests --gtest_filter=Platform.*:Folders.*:Program.*:Locales.*)
set_tests_properties(Platform.Fallbacks PROPERTIES TIMEOUT ${most_seconds} ENVIRONMENT WINNOW_POSIX_ONLY=1)

add_test(NAME Page.InChromium COMMAND ${WINNOW_NODE} ${PROJECT_SOURCE_DIR}/framework/report/web/tests/report.test.js)
set_tests_properties(Page.InChromium PROPERTIES TIMEOUT ${most_seconds} COST 100 ENVIRONMENT
  "WINNOW=$<TARGET_FILE:winnow>;WINNOW_PLUGIN_PATH=${CMAKE_LIBRARY_OUTPUT_DIRECTORY}")

# Suites in other languages. The long ones start first.
function(winnow_add_suite name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES TIMEOUT ${most_seconds} COST 90 ENVIRONMENT
    "WINNOW_PROGRAM=$<TARGET_FILE:winnow>;WINNOW_PLUGIN_PATH=${CMAKE_LIBRARY_OUTPUT_DIRECTORY};PYTHONDONTWRITEBYTECODE=1")
endfunction()
set(pytest ${PROJECT_SOURCE_DIR}/tests/support/python -m pytest -q -rs --tb=short -p no:cacheprovider)
winnow_add_suite(Package.Python ${pytest} ${PROJECT_SOURCE_DIR}/packages/python/tests)
winnow_add_suite(Package.R ${PROJECT_SOURCE_DIR}/tests/support/check_r_package ${PROJECT_SOURCE_DIR}/packages/r)
winnow_add_suite(Compatibility.Python ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/compatibility/test_python_study.py)
foreach(suite hosts installing slurm)
  winnow_add_suite(Systems.${suite} ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/systems/test_${suite}.py)
endforeach()
foreach(suite cases decisions forms published_files reporting strays walk)
  winnow_add_suite(Trust.${suite} ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/trust/test_${suite}.py)
endforeach()
foreach(suite exact judge)
  winnow_add_suite(Posteriors.${suite} ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/posteriors/test_${suite}.py)
endforeach()

file(GLOB_RECURSE benchmarks CONFIGURE_DEPENDS benchmarks/*.cpp)
add_executable(winnow_benchmarks ${benchmarks})
target_link_libraries(winnow_benchmarks PRIVATE winnow_test_support)

foreach(target winnow_test_support winnow_tests winnow_benchmarks)
  # Their time is spent in what they call.
  target_compile_options(${target} PRIVATE -O1)
  winnow_spare_pointer_checks(${target})
  winnow_compile_together(${target} 12)
endforeach()
winnow_precompile(winnow_test_support REUSE_FROM winnow_input)
winnow_precompile(winnow_tests PRIVATE ${winnow_slow_headers} <gmock/gmock.h> <gtest/gtest.h>)

# scripts/fuzz builds this with clang. Any other compiler only checks it.
add_library(fuzz_target OBJECT fuzz/target.cpp)
target_include_directories(fuzz_target PRIVATE . ${PROJECT_SOURCE_DIR}/models)
target_link_libraries(fuzz_target PUBLIC winnow_input umbridge_parts_baseline influenza_parts)
if(WINNOW_SANITIZE MATCHES fuzzer)
  add_executable(winnow_fuzz)
  target_link_libraries(winnow_fuzz PRIVATE fuzz_target -fsanitize=fuzzer)
endif()
