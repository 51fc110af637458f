# The bundled plugins hold the hot loops. A portable build makes each once for every width of vector,
# and the program loads the widest that the processor has.
set(winnow_wide_levels)
if(WINNOW_DISPATCH)
  set(winnow_wide_levels x86-64-v3 x86-64-v4)
endif()

function(winnow_tune target level)
  if(NOT target MATCHES "command|umbridge")
    winnow_spare_hot_loops(${target})
  endif()
  if(NOT level STREQUAL baseline)
    target_compile_options(${target} PRIVATE -march=${level} -mprefer-vector-width=512)
    # These levels lack two instructions that Highway asks for and winnow never uses.
    target_compile_definitions(${target} PRIVATE HWY_DISABLE_PCLMUL_AES)
  endif()
endfunction()

# The static library NAME_LEVEL.
function(winnow_add_parts name level)
  add_library(${name}_${level} STATIC ${ARGN})
  winnow_compile_together(${name}_${level} 9)
  winnow_tune(${name}_${level} ${level})
endfunction()

# NAME.so, from the target winnow_NAME_LEVEL.
function(winnow_bundle name level)
  set(target winnow_${name}_${level})
  string(REPLACE baseline "" folder ${level})
  winnow_add_plugin(${target} ${ARGN})
  winnow_tune(${target} ${level})
  target_link_libraries(${target} PRIVATE winnow_numerics_${level})
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/${folder})
  install(TARGETS ${target} DESTINATION lib/winnow/${folder})
endfunction()
