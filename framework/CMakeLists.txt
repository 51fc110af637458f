add_library(winnow_sdk INTERFACE)
add_library(winnow::sdk ALIAS winnow_sdk)
target_include_directories(winnow_sdk INTERFACE abi sdk)
target_compile_features(winnow_sdk INTERFACE cxx_std_20)

# One static library per layer; each links only to those below it.
function(winnow_add_layer layer)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(winnow_${layer} STATIC ${sources})
  target_include_directories(winnow_${layer} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(winnow_${layer} PUBLIC winnow::sdk ${ARGN})
  if(NOT layer STREQUAL numerics)
    # These spend no time of their own, and their libraries' headers are slow to compile.
    set_target_properties(winnow_${layer} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
    target_compile_options(winnow_${layer} PRIVATE $<$<AND:$<CONFIG:Release>,$<NOT:$<BOOL:${WINNOW_SANITIZE}>>>:-O2>)
  endif()
endfunction()

configure_file(${PROJECT_SOURCE_DIR}/cmake/version.hpp.in generated/version.hpp)

winnow_add_layer(core Boost::headers)
winnow_add_layer(numerics Boost::headers Eigen3::Eigen PkgConfig::highway PkgConfig::nlopt)
winnow_add_layer(input winnow_core fmt::fmt nlohmann_json::nlohmann_json yaml-cpp PkgConfig::muparser)
winnow_add_layer(runtime winnow_input Boost::headers SQLite::SQLite3 TBB::tbb Threads::Threads ${CMAKE_DL_LIBS})
winnow_add_layer(methods winnow_runtime winnow_numerics)
winnow_add_layer(report winnow_methods)
winnow_add_layer(cli winnow_report)
target_include_directories(winnow_runtime PUBLIC ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_compile_definitions(winnow_runtime PRIVATE BOOST_DLL_USE_STD_FS)

add_executable(winnow cli/main.cpp)
target_link_libraries(winnow PRIVATE winnow_cli CLI11::CLI11)
target_compile_options(winnow PRIVATE -O1)
