# winnow_add_plugin(NAME source...) builds NAME.so against the SDK. It exports the entry symbol only.
function(winnow_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE winnow::sdk)
  set_target_properties(${name} PROPERTIES
    PREFIX ""
    C_VISIBILITY_PRESET hidden
    CXX_VISIBILITY_PRESET hidden
    VISIBILITY_INLINES_HIDDEN ON)
  # Without this, templates of the standard library would be exported and shared between plugins.
  if(APPLE)
    target_link_options(${name} PRIVATE LINKER:-exported_symbol,_winnow_plugin_entry)
  else()
    target_link_options(${name} PRIVATE
      "LINKER:--version-script=${CMAKE_CURRENT_FUNCTION_LIST_DIR}/plugin_exports.map")
  endif()
endfunction()
