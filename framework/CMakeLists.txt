# One static library per layer; each links only to those below it.
function(winnow_add_layer layer)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/${layer}/(main\\.cpp$|templates/|draw/|execution/mpi/)")
  add_library(winnow_${layer} STATIC ${sources})
  target_include_directories(winnow_${layer} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(winnow_${layer} PUBLIC winnow::sdk ${ARGN})
  if(NOT layer STREQUAL numerics)
    # These spend no time of their own, and their libraries' headers are slow to compile.
    set_target_properties(winnow_${layer} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
    if(NOT WINNOW_SANITIZE)
      target_compile_options(winnow_${layer} PRIVATE $<$<CONFIG:Release>:-O2>)
    endif()
  endif()
endfunction()

configure_file(${PROJECT_SOURCE_DIR}/cmake/version.hpp.in generated/version.hpp)

winnow_add_layer(core Boost::headers)
set(numerics_libraries Boost::headers Eigen3::Eigen PkgConfig::highway PkgConfig::nlopt)
winnow_add_layer(numerics ${numerics_libraries})
winnow_add_layer(input winnow_core fmt::fmt nlohmann_json::nlohmann_json yaml-cpp PkgConfig::muparser)
winnow_add_layer(runtime winnow_input winnow_numerics Boost::headers SQLite::SQLite3 ZLIB::ZLIB TBB::tbb Threads::Threads ${CMAKE_DL_LIBS})
winnow_add_layer(methods winnow_runtime winnow_numerics)
winnow_add_layer(report winnow_methods)
winnow_add_layer(jobs winnow_report)
winnow_add_layer(cli winnow_jobs)
add_subdirectory(report/web)
target_include_directories(winnow_runtime PUBLIC ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_compile_definitions(winnow_runtime PRIVATE BOOST_DLL_USE_STD_FS)

foreach(level ${winnow_wide_levels})
  get_target_property(sources winnow_numerics SOURCES)
  winnow_add_parts(winnow_numerics ${level} ${sources})
  target_include_directories(winnow_numerics_${level} PUBLIC .)
  target_link_libraries(winnow_numerics_${level} PUBLIC winnow::sdk ${numerics_libraries})
endforeach()
add_library(winnow_numerics_baseline ALIAS winnow_numerics)

# The program loads this only under mpirun or srun, so one machine needs no MPI.
if(MPI_C_FOUND)
  add_library(winnow_mpi MODULE runtime/execution/mpi/mpi_transport.cpp)
  target_include_directories(winnow_mpi PRIVATE .)
  target_compile_definitions(winnow_mpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(winnow_mpi PRIVATE MPI::MPI_C)
  set_target_properties(winnow_mpi PROPERTIES PREFIX "" OUTPUT_NAME transport INSTALL_RPATH_USE_LINK_PATH ON
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/mpi)
  install(TARGETS winnow_mpi DESTINATION lib/winnow/mpi)
endif()

add_executable(winnow cli/main.cpp)
add_executable(winnow::winnow ALIAS winnow)
target_link_libraries(winnow PRIVATE winnow_cli CLI11::CLI11)
target_compile_options(winnow PRIVATE -O1)

# Saves the report's figures as files. Without it they are only in the page.
pkg_search_module(engine IMPORTED_TARGET javascriptcoregtk-4.1 javascriptcoregtk-4.0)
if(engine_FOUND)
  add_executable(winnow_draw report/draw/draw.cpp)
  target_link_libraries(winnow_draw PRIVATE PkgConfig::engine)
  set_target_properties(winnow_draw PROPERTIES OUTPUT_NAME draw
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/report)
  install(TARGETS winnow_draw DESTINATION lib/winnow/report)
endif()
