# The report's page, with its pinned libraries inside it. They are installed in the build folder.
find_program(WINNOW_NPM npm)
find_program(WINNOW_NODE node)
file(GLOB methods CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/framework/methods/*/method.hpp)
foreach(method ${methods})
  string(REGEX REPLACE ".*/(.*)/method.hpp" "src/methods/\\1/index.ts" figures ${method})
  if(NOT EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${figures})
    message(FATAL_ERROR "A method has no figures. Add framework/report/web/${figures}.")
  endif()
endforeach()
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*)
set(packages package.json package-lock.json)
set(made ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/report/page.html ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/report/draw.js)
list(TRANSFORM packages PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)

# A source archive carries it ready made.
if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/bundled/page.html)
  file(COPY bundled/ DESTINATION ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/report)
  install(FILES ${made} DESTINATION lib/winnow/report)
  return()
elseif(NOT WINNOW_NPM OR NOT WINNOW_NODE)
  message(NOTICE "Left out, for want of npm: report.html and figures/.")
  return()
endif()
add_custom_command(OUTPUT installed.stamp DEPENDS ${packages}
  COMMAND ${CMAKE_COMMAND} -E copy ${packages} .
  COMMAND ${WINNOW_NPM} ci --omit=dev --ignore-scripts --no-audit --no-fund --loglevel=error
  COMMAND ${CMAKE_COMMAND} -E touch installed.stamp
  COMMENT "Installing the page's libraries")
add_custom_command(OUTPUT ${made} DEPENDS installed.stamp bundle.js ${sources}
  COMMAND ${CMAKE_COMMAND} -E rm -rf src
  COMMAND ${CMAKE_COMMAND} -E copy_directory ${CMAKE_CURRENT_SOURCE_DIR}/src src
  COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_CURRENT_SOURCE_DIR}/bundle.js .
  COMMAND ${WINNOW_NODE} bundle.js ${made}
  COMMENT "Bundling the page")
add_custom_target(winnow_page ALL DEPENDS ${made})
install(FILES ${made} DESTINATION lib/winnow/report)
