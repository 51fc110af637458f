# A wheel puts this where find_package(winnow) looks. The installation is inside the Python package.
get_filename_component(winnow_PREFIX "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
file(GLOB winnow_FOLDERS "${winnow_PREFIX}/winnow/_installed" "${winnow_PREFIX}/lib*/python*/*-packages/winnow/_installed")
list(GET winnow_FOLDERS 0 winnow_PREFIX)
include("${winnow_PREFIX}/lib/cmake/winnow/winnowConfig.cmake")
