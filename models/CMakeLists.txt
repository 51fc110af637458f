# The census and the population are a library of their own, which the tests' plain twin shares.
add_library(influenza_parts STATIC influenza/census.cpp influenza/population.cpp)
target_link_libraries(influenza_parts PUBLIC winnow::sdk)
file(GLOB seattle influenza/seattle/*.dat)
set_source_files_properties(influenza/census.cpp PROPERTIES OBJECT_DEPENDS "${seattle}"
  COMPILE_DEFINITIONS WINNOW_SEATTLE="${CMAKE_CURRENT_SOURCE_DIR}/influenza/seattle")
winnow_bundle(influenza baseline influenza/plugin.cpp)
target_link_libraries(winnow_influenza_baseline PRIVATE influenza_parts)

winnow_bundle(boarding_school baseline boarding_school/plugin.cpp)

foreach(model domestication mukwano phylogeny prostate rabies toys)
  file(GLOB sources CONFIGURE_DEPENDS ${model}/*.cpp)
  foreach(level baseline ${winnow_wide_levels})
    winnow_bundle(${model} ${level} ${sources})
  endforeach()
endforeach()
