# find_package(winnow) gives winnow_add_plugin(), the headers winnow::sdk and the program winnow::winnow.
get_filename_component(winnow_PREFIX "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
if(NOT TARGET winnow::sdk)
  add_library(winnow::sdk INTERFACE IMPORTED)
  set_target_properties(winnow::sdk PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "${winnow_PREFIX}/include"
    INTERFACE_COMPILE_FEATURES "$<$<BOOL:$<CXX_COMPILER_ID>>:cxx_std_20>")
  # Only the kit needs Boost, and it says so itself if that is missing.
  find_path(winnow_BOOST_HEADERS boost/random/gamma_distribution.hpp
    HINTS "${winnow_PREFIX}/include" "$ENV{CONDA_PREFIX}/include" NO_CMAKE_SYSTEM_PATH)
  if(winnow_BOOST_HEADERS)
    set_property(TARGET winnow::sdk APPEND PROPERTY INTERFACE_INCLUDE_DIRECTORIES "${winnow_BOOST_HEADERS}")
  endif()
  add_executable(winnow::winnow IMPORTED)
  set_target_properties(winnow::winnow PROPERTIES IMPORTED_LOCATION "${winnow_PREFIX}/bin/winnow")
endif()
include("${CMAKE_CURRENT_LIST_DIR}/winnow_add_plugin.cmake")
