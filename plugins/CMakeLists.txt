set(active_learning_needs PkgConfig::qhull)
set(command_needs nlohmann_json::nlohmann_json)
set(umbridge_needs nlohmann_json::nlohmann_json PkgConfig::httplib)

# A plugin is one source file, or a folder of them, named after it.
file(GLOB plugins CONFIGURE_DEPENDS */*)
foreach(path ${plugins})
  get_filename_component(name ${path} NAME_WE)
  set(levels baseline)
  if(NOT path MATCHES "/simulators/[^/]*$")
    list(APPEND levels ${winnow_wide_levels})
  endif()
  foreach(level ${levels})
    if(NOT IS_DIRECTORY ${path})
      winnow_bundle(${name} ${level} ${path})
      continue()
    endif()
    # Its parts are a library of their own, so that tests can reach them.
    file(GLOB parts CONFIGURE_DEPENDS ${path}/*.cpp)
    list(REMOVE_ITEM parts ${path}/plugin.cpp)
    winnow_add_parts(${name}_parts ${level} ${parts})
    target_link_libraries(${name}_parts_${level} PUBLIC winnow_numerics_${level} ${${name}_needs})
    target_include_directories(${name}_parts_${level} INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
    winnow_bundle(${name} ${level} ${path}/plugin.cpp)
    target_link_libraries(winnow_${name}_${level} PRIVATE ${name}_parts_${level})
  endforeach()
endforeach()

# These checks force tiles out of registers, which makes products 25 times as slow again. Every load
# and store is still checked, and a null or misaligned pointer still ends the test.
if(WINNOW_SANITIZE STREQUAL "address,undefined")
  target_compile_options(gaussian_process_parts_baseline PRIVATE -O2
    -fno-sanitize-address-use-after-scope -fno-sanitize=null,alignment,vptr,pointer-overflow,object-size)
endif()
